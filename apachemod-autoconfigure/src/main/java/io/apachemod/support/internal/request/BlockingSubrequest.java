package io.apachemod.support.internal.request;

import java.time.Duration;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;

/** Waits for a subrequest, for a rule that cannot go on without its result. */
public final class BlockingSubrequest {

	private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);

	private BlockingSubrequest() {
	}

	/**
	 * Looks a URL up, and returns what a function reads of the subrequest.
	 * @throws IllegalStateException if that takes too long
	 */
	public static <T> @Nullable T lookUp(Request request, String url, Function<Request, T> reader) {
		return request.lookUp(url)
			.map(Subrequest::request)
			.map(reader)
			.timeout(LONGEST_WAIT, Mono.error(() -> new IllegalStateException("A subrequest took too long")))
			.block();
	}

}
