package io.apachemod.mod.cache.internal.delivery;

import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.ShapedUrl;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.mod.cache.internal.rules.ResponseSource;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.Dispatch;
import io.apachemod.support.internal.request.Variance;
import io.apachemod.support.internal.response.BodyNotWantedException;
import io.apachemod.support.internal.response.RepeatHandlersException;
import io.apachemod.support.internal.url.QueryUse;
import io.apachemod.support.internal.url.ShownUrl;

/**
 * Keeps what the key ignores from a handler whose response may be stored, and makes up
 * for that where it is not. A response to the whole URL is never stored.
 */
public final class IgnoredParameters {

	private static final PoolKey<Boolean> ASKED_AGAIN = PoolKey.of("the handler gets the whole URL");

	/** The paths whose last response was not stored, by kind of client. */
	private static final PoolKey<Cache<String, Boolean>> UNSTORED = PoolKey.of("paths that are not stored");

	private static final int MOST_PATHS = 10_000;

	/** The statuses by which a handler may miss a parameter, or their order. */
	private static final Set<Integer> REFUSALS = Set.of(400, 401, 403);

	private final Request request;

	private final ShapedUrl url;

	private String path = "";

	/** Where a repeat of the request goes, unless rules or filters have moved it. */
	private @Nullable String target;

	private volatile State state = State.NOTHING_TO_HIDE;

	private volatile boolean judged;

	public IgnoredParameters(Request request, ShapedUrl url) {
		this.request = request;
		this.url = url;
	}

	/** Undoes what an earlier round of the handlers has hidden. */
	public static void showAll(Request request) {
		if (request instanceof ShownUrl.Holder holder) {
			holder.shownUrl(null);
		}
	}

	/**
	 * Decides what the handler sees.
	 * @param mayStore whether the response could become an entry
	 * @param forEntry whether the handler is asked for an entry's sake
	 */
	public void hide(String key, ClientIdentity client, boolean mayStore, boolean forEntry) {
		if (!this.url.hidesAnything()) {
			return;
		}
		this.path = CacheKeys.digest(key.split("[?#]", 2)[0] + " " + client);
		String query = this.request.query();
		String own = this.request.rawPath() + ((query != null) ? "?" + query : "");
		this.target = (this.request.prev() == null && this.request.unparsedUri().equals(this.request.basePath() + own))
				? own : null;
		boolean hides = this.request.pool().get(ASKED_AGAIN) == null && (forEntry || this.url.isDropped()
				|| (mayStore && unstored().getIfPresent(this.path) == null && (!isMissed() || canAskAgain())));
		if (!hides || !(this.request instanceof ShownUrl.Holder holder)) {
			this.state = State.SHOWN;
			this.request.trace("cache", "The handler sees what the key ignores, so its response is not stored");
			return;
		}
		this.state = State.HIDDEN;
		this.request.trace("cache", "The handler does not see what the key ignores");
		holder.shownUrl(this.url);
		if (QueryUse.isRead(this.request)) {
			// The rules may have gone by what is hidden, and the quick handler skips them
			Variance.note(this.request);
		}
		Cache<String, Boolean> unstored = unstored();
		// An error document takes the place of a refusal before the cache sees that
		this.request.pool().ifAlive(() -> this.request.pool().onEnd(() -> {
			if (!this.judged && REFUSALS.contains(this.request.status())) {
				unstored.put(this.path, true);
			}
		}));
	}

	private Cache<String, Boolean> unstored() {
		return this.request.server()
			.pool()
			.computeIfAbsent(UNSTORED,
					() -> Caffeine.newBuilder().maximumSize(MOST_PATHS).executor(Runnable::run).build());
	}

	/** A file is the same under any query. */
	private boolean isMissed() {
		return this.url.mayHideWhatIsNeeded()
				&& (this.request.fileInfo() == null || this.request.outputFilters().names().contains("INCLUDES"));
	}

	/** The rules would not lead a rewritten request the same way twice. */
	private boolean canAskAgain() {
		return this.target != null || isForUpstream();
	}

	private boolean isForUpstream() {
		return ResponseSource.of(this.request) == ResponseSource.UPSTREAM && ApplicationTarget.of(this.request) == null;
	}

	/** Tells whether the handler has seen anything that the key ignores. */
	public boolean areShown() {
		return this.state == State.SHOWN;
	}

	/**
	 * Learns from a response whether its path is stored.
	 * @param refusal gives why the response is not stored, or {@code null}
	 * @param fill has the URL fetched for the cache alone
	 * @return the filter that drops the response and asks again, or {@code null} if the
	 * response stands
	 */
	public @Nullable OutputFilter onResponse(Supplier<@Nullable NotStoredReason> refusal, Runnable fill) {
		if (this.state == State.NOTHING_TO_HIDE || this.judged) {
			return null;
		}
		this.judged = true;
		NotStoredReason reason = refusal.get();
		int status = this.request.status();
		if (reason == null || reason == NotStoredReason.IGNORED_PARAMETER) {
			unstored().invalidate(this.path);
			if (reason != null && this.request.pool().get(ASKED_AGAIN) == null && isMissed() && !canAskAgain()) {
				fill.run();
			}
			return null;
		}
		if ((status < 500 && status != 304) || isMissed()) {
			unstored().put(this.path, true);
		}
		if (this.state == State.SHOWN) {
			return null;
		}
		// What was named as being of no account is not worth spending a one-time link on
		if ((isMissed() || (REFUSALS.contains(status) && !this.url.isDropped())) && canAskAgain()
				&& !(isForUpstream() && this.request.isErrorPage())) {
			return askAgain();
		}
		keepInRedirect(status);
		return null;
	}

	private OutputFilter askAgain() {
		this.request.pool().set(ASKED_AGAIN, true);
		showAll(this.request);
		this.request.trace("cache", "The response is not stored, so the handler is asked with the whole URL");
		boolean upstream = isForUpstream();
		Dispatch dispatch = this.request.pool().get(Dispatch.KEY);
		if (!upstream && dispatch != null && dispatch.holdsRequest()) {
			return haveClientAskAgain();
		}
		if (!upstream) {
			this.request.internalRedirect(Objects.requireNonNull(this.target));
		}
		return (brigade, next) -> {
			brigade.clear();
			throw upstream ? new RepeatHandlersException() : BodyNotWantedException.byCache();
		};
	}

	/** The path is known by now, so the client's next request passes as it comes. */
	private OutputFilter haveClientAskAgain() {
		Table headers = this.request.headersOut();
		List.copyOf(this.request.handlerHeaders().headerNames()).forEach(headers::unset);
		headers.set(HttpHeaders.LOCATION, this.request.unparsedUri());
		headers.set(HttpHeaders.CACHE_CONTROL, "no-store");
		headers.setContentLength(0);
		this.request.status(307);
		AtomicBoolean sent = new AtomicBoolean();
		return (brigade, next) -> {
			brigade.clear();
			return (sent.getAndSet(true) ? Mono.<Void>empty() : next.pass(Brigade.of(Bucket.eos())))
				.then(Mono.error(BodyNotWantedException::byCache));
		};
	}

	/** Only within the site, since a visitor's ids are no business of others. */
	private void keepInRedirect(int status) {
		String location = this.request.headersOut().getFirst(HttpHeaders.LOCATION);
		if (status / 100 == 3 && location != null && CacheKeys.isOnHostOf(this.request, location)) {
			this.request.headersOut().set(HttpHeaders.LOCATION, this.url.withIgnored(location));
		}
	}

	private enum State {

		NOTHING_TO_HIDE, HIDDEN, SHOWN

	}

}
