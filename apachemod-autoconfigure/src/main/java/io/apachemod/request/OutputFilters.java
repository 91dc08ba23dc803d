package io.apachemod.request;

import java.util.function.Predicate;

/**
 * The filters that a response passes. Not for implementing.
 */
public interface OutputFilters extends Filters {

	/**
	 * Places a filter that runs only for some types, as judged when the response reaches
	 * it.
	 * @param types is given the {@link Table#mediaType() media type}
	 */
	void addByType(String name, Predicate<String> types);

	/**
	 * Tells whether a filter is placed and would run for the response as it now stands.
	 */
	boolean applies(String name);

	/**
	 * Lets the response enter the chain at a placed filter, for a body that has passed
	 * the earlier ones before.
	 */
	void startAt(String name);

	/**
	 * Tells whether a {@code RESOURCE} filter would run for the response as it now
	 * stands.
	 */
	boolean changesContent();

	/**
	 * Runs insert_filter now, unless it has run. A quick handler calls this to get the
	 * filters that any other response gets.
	 */
	void insert();

}
