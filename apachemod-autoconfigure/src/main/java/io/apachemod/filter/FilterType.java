package io.apachemod.filter;

/**
 * A filter's place in its chain, from the handler to the network.
 */
public enum FilterType {

	/** Changes the content itself. */
	RESOURCE,

	/** Works on the content as a whole, as the cache and compression do. */
	CONTENT_SET,

	/**
	 * Works on the HTTP message. This type and the later ones also see upgrades, and
	 * refusals by the application's web filters.
	 */
	PROTOCOL,

	/** Changes how the body is carried. */
	TRANSCODE,

	/** Follows the transcoding filters. */
	CONNECTION,

	/** Stands next to the web server. */
	NETWORK

}
