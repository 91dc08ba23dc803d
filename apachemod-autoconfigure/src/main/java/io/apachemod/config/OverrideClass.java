package io.apachemod.config;

/**
 * The classes of directives that {@code AllowOverride} lets .htaccess files use.
 */
public enum OverrideClass {

	/** Authentication and {@code Require}. */
	AUTH_CONFIG,

	/** Types, headers, the environment, redirects, rewriting and error documents. */
	FILE_INFO,

	/** Directory indexes and expiry. */
	INDEXES,

	/** Access by host. */
	LIMIT,

	/** {@code Options}. */
	OPTIONS

}
