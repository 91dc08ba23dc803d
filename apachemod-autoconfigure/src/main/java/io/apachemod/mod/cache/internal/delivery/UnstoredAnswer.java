package io.apachemod.mod.cache.internal.delivery;

import java.util.Set;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * Gives a client what it asked for of a response that is not stored, where the handler
 * was asked for all of it.
 */
final class UnstoredAnswer implements OutputFilter {

	/** The statuses by which an upstream may refuse what the client never asked. */
	private static final Set<Integer> REFUSALS = Set.of(400, 403, 405, 501);

	/** From this size on, a body is cut to a range though its handler offers none. */
	private static final long LARGE = 1024 * 1024;

	private final Request request;

	private final UnconditionalGet widened;

	private final Supplier<ArrivingBody> bodies;

	private @Nullable OutputFilter decided;

	UnstoredAnswer(Request request, UnconditionalGet widened, Supplier<ArrivingBody> bodies) {
		this.request = request;
		this.widened = widened;
		this.bodies = bodies;
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		if (this.decided == null) {
			this.decided = decide(brigade);
		}
		if (brigade.hasEos()) {
			return this.decided.filter(brigade, next);
		}
		return this.decided.filter(brigade, next)
			.onErrorMap(BodyNotWantedException.class, (ex) -> BodyNotWantedException.byCache());
	}

	private OutputFilter decide(Brigade first) {
		Selection selection = Selection.ofResponseTo(this.request);
		boolean upstream = this.widened.isForUpstream();
		if (this.request.isErrorPage() || first.hasError()) {
			return PASS;
		}
		if (selection.isNotModified(this.request)) {
			this.request.status(304);
			return PASS;
		}
		boolean ranges = selection.isOfRanges(this.request);
		if (upstream && (ranges || REFUSALS.contains(selection.status()))) {
			first.clear();
			throw this.widened.askAgain();
		}
		boolean whole = Selection.isWhole(first);
		long length = whole ? first.length() : this.request.headersOut().declaredLength();
		if (!ranges || length < 0
				|| (length < LARGE && !this.request.headersOut().hasElement(HttpHeaders.ACCEPT_RANGES, "bytes"))) {
			return PASS;
		}
		return whole ? (body, next) -> next.pass(selection.fromWhole(body, this.request)) : cut(selection, length);
	}

	private OutputFilter cut(Selection selection, long length) {
		ArrivingBody body = this.bodies.get();
		FirstReader client = new FirstReader(this.request, body, length, selection, this.widened);
		body.close();
		this.request.pool().onEnd(client::breakOff);
		return OutputFilter.inMemory((brigade, next) -> FirstReader.inSteps(brigade, (part) -> {
			if (client.isOver() && !part.hasEos()) {
				part.clear();
				return client.stopHandler();
			}
			return client.write(part, next);
		}));
	}

}
