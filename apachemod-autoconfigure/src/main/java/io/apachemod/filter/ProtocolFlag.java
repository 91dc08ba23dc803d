package io.apachemod.filter;

/**
 * What an output filter does to a response, so that the chain keeps the headers right for
 * it.
 */
public enum ProtocolFlag {

	/** The bytes change: checksums and a strong {@code ETag} go. */
	CHANGE,

	/**
	 * The length changes: {@code Content-Length} goes, or is counted anew, and ranges are
	 * not served.
	 */
	CHANGE_LENGTH,

	/** The filter needs the whole body: ranges are not served. */
	NO_BYTERANGE,

	/** The filter is skipped where the handler's name starts with {@code proxy}. */
	NO_PROXY,

	/**
	 * The result must not be cached: it gets {@code Cache-Control: no-cache} and loses
	 * its validators.
	 */
	NO_CACHE,

	/**
	 * The filter is skipped where request or response says
	 * {@code Cache-Control: no-transform}.
	 */
	TRANSFORM,

	/**
	 * The result can change while the handler's body does not: it loses its validators,
	 * and the handler is not asked whether its body has been modified.
	 */
	NO_VALIDATORS

}
