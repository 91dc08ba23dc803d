package io.apachemod.config;

/**
 * A place where a {@link Setting} may stand.
 */
public enum Scope {

	/** The top level. */
	SERVER,

	/** Directly in a virtual host. */
	VIRTUAL_HOST,

	/** In a section that holds for some requests only, such as a location. */
	SECTION

}
