package io.apachemod.request;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.BrigadeSink;

/**
 * A GET that has been looked up, through fixups, and not yet run. Not for implementing.
 */
public interface Subrequest {

	/** Returns its record. A status of 200 means that no hook refused it. */
	Request request();

	/**
	 * Runs it, through the application's web filters too, and passes its body on. It
	 * sends no headers and no EOS, is never compressed or cached, and has no error page.
	 * @return its status; from 300 on, nothing was passed
	 */
	Mono<Integer> run(BrigadeSink sink);

	/**
	 * Makes the main request go on as this one, as a directory does with its index. Call
	 * it in type_checker or fixups.
	 */
	void adopt();

}
