package io.apachemod.hook;

/**
 * A bean that the configuration chooses by name. Its group is the interface that extends
 * this one. Of several with one name, the one with the highest version serves.
 */
public interface Provider {

	/**
	 * The version of the built-in providers, so that any other of the same name replaces
	 * them.
	 */
	int BUILT_IN = 0;

	/**
	 * Returns the name, in which letter case does not count; empty to go by the name of
	 * the bean.
	 */
	default String name() {
		return "";
	}

	/** Returns the version. */
	default int version() {
		return 1;
	}

}
