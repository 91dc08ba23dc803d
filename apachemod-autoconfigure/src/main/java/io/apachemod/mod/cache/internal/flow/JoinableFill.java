package io.apachemod.mod.cache.internal.flow;

import java.io.Reader;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.pool.Pool;

/** A fill as other requests see it: its head, and its body so far. */
final class JoinableFill {

	private final ArrivingBody body;

	private final long length;

	/** What each of those who have joined needs of the head. */
	private final Map<ArrivingBody.Reader, Predicate<StoredResponse>> joined = new HashMap<>();

	private volatile StoredResponse head;

	/**
	 * @param length the one that the handler has declared, if any
	 */
	JoinableFill(StoredResponse head, ArrivingBody body, long length) {
		this.head = head;
		this.body = body;
		this.length = length;
	}

	StoredResponse head() {
		return this.head;
	}

	long length() {
		return this.length;
	}

	long lengthSoFar() {
		return this.body.lengthSoFar();
	}

	/**
	 * Returns a reader that lasts as long as a pool, or {@code null} if the response does
	 * not fit or it is too late.
	 */
	ArrivingBody.@Nullable Reader join(Predicate<StoredResponse> fits, Pool pool) {
		ArrivingBody.Reader reader = add(fits);
		if (reader != null && pool.ifAlive(() -> pool.onEnd(() -> leave(reader))) == null) {
			leave(reader);
		}
		return reader;
	}

	private synchronized ArrivingBody.@Nullable Reader add(Predicate<StoredResponse> fits) {
		ArrivingBody.Reader reader = fits.test(this.head) ? this.body.join() : null;
		if (reader != null) {
			this.joined.put(reader, fits);
		}
		return reader;
	}

	private void leave(ArrivingBody.Reader reader) {
		synchronized (this) {
			this.joined.remove(reader);
		}
		reader.close();
	}

	/**
	 * Takes account of what the handler has looked at since it began, before anybody can
	 * read what it made of that.
	 * @param head {@code null} if the response has become its own client's alone
	 */
	void narrowTo(@Nullable StoredResponse head) {
		List<ArrivingBody.Reader> unfit;
		if (head == null) {
			close();
		}
		synchronized (this) {
			this.head = (head != null) ? head : this.head;
			unfit = this.joined.keySet()
				.stream()
				.filter((reader) -> head == null || !Objects.requireNonNull(this.joined.get(reader)).test(head))
				.toList();
		}
		unfit.forEach((reader) -> reader.dismiss(new ResponseStatusException(HttpStatus.BAD_GATEWAY,
				"The response that this request shared with another can no longer be shared")));
	}

	/** Takes no more readers. */
	void close() {
		this.body.close();
	}

}
