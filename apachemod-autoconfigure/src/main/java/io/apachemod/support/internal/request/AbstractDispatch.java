package io.apachemod.support.internal.request;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.narrow.NarrowRequest;

/**
 * What every adapter's {@link Dispatch} does alike: it keeps a record only once it is
 * watched, and takes in those of subrequests.
 */
public abstract class AbstractDispatch implements Dispatch {

	private static final int MOST_PARTS = 1000;

	private final Request request;

	/** Those of subrequests, whose bodies may be in this response. */
	private final List<AbstractDispatch> parts = new ArrayList<>(0);

	private volatile @Nullable ChoiceRecord seen;

	private volatile boolean begun;

	protected AbstractDispatch(Request request) {
		this.request = request;
	}

	/**
	 * Puts this in the request's pool.
	 * @return that of the client's own request, if this is a part of it and is watched
	 */
	protected final @Nullable AbstractDispatch attach() {
		Request request = this.request;
		AbstractDispatch whole = (request.main() != null
				&& request.root().pool().get(KEY) instanceof AbstractDispatch root && root.include(this)) ? root : null;
		request.pool().ifAlive(() -> {
			request.pool().set(KEY, this);
			return this;
		});
		return whole;
	}

	private synchronized boolean include(AbstractDispatch part) {
		if (this.seen == null || this.parts.size() >= MOST_PARTS) {
			return false;
		}
		part.watch();
		return this.parts.add(part);
	}

	protected final synchronized List<AbstractDispatch> parts() {
		return List.copyOf(this.parts);
	}

	@Override
	public final void watch() {
		this.seen = new ChoiceRecord(this);
	}

	/**
	 * Says that the request goes to the application's handlers.
	 * @return where to note what they go by, or {@code null} if nobody watches
	 */
	protected final @Nullable ChoiceRecord begin() {
		this.begun = true;
		return this.seen;
	}

	@Override
	public final boolean needsRequestAsItCame() {
		return hasHandlerFor(new NarrowRequest(this.request));
	}

	/** Tells whether a handler of the request's path goes by what is narrow in it. */
	protected abstract boolean hasHandlerFor(NarrowRequest request);

	@Override
	public final boolean hasBegun() {
		return this.begun;
	}

	@Override
	public @Nullable Choices choices() {
		Choices choices = new Choices(new HashSet<>(), new HashMap<>());
		List<AbstractDispatch> parts = parts();
		return (parts.size() < MOST_PARTS && addTo(choices) && parts.stream().allMatch((part) -> part.addTo(choices)))
				? choices : null;
	}

	private boolean addTo(Choices choices) {
		ChoiceRecord seen = this.seen;
		if (!this.begun || seen == null) {
			return !this.begun;
		}
		complete(seen);
		return seen.addTo(choices, this.request.headersOut().getFirst(HttpHeaders.CONTENT_TYPE));
	}

	/** Adds to the record what is known only once the handler is. */
	protected abstract void complete(ChoiceRecord seen);

}
