package io.apachemod.config;

/**
 * A place where a {@link Setting} may stand.
 */
public enum Scope {

	/** The top level. */
	SERVER,

	/** Directly in a virtual host. */
	VIRTUAL_HOST,

	/** In a section for a directory, or in an .htaccess file. */
	DIRECTORY,

	/** In a section for file names. */
	FILES,

	/** In a section for paths of URLs. */
	LOCATION,

	/** In a section that holds where an expression does. */
	CONDITION,

	/** In a section for the URLs of upstreams. */
	PROXY;

	/** Tells whether this scope holds for all requests of a server. */
	public boolean isServerWide() {
		return this == SERVER || this == VIRTUAL_HOST;
	}

}
