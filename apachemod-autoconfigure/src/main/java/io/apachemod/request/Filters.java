package io.apachemod.request;

import java.util.List;

/**
 * The filters that are placed on one side of a request. Names ignore case. Not for
 * implementing.
 */
public interface Filters {

	/**
	 * Places a filter, after those of the same type. Each placing has its own state. Once
	 * data flows, the filter sees the rest.
	 * @throws IllegalArgumentException if no bean defines that name
	 */
	void add(String name);

	/**
	 * Removes every placing of a filter. A filter may remove itself, and passes on what
	 * it holds when it does.
	 * @return whether there was one
	 */
	boolean remove(String name);

	/** Returns the names of the placed filters, from the handler to the network. */
	List<String> names();

}
