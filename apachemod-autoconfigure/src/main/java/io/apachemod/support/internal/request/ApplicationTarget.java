package io.apachemod.support.internal.request;

import java.util.Objects;
import java.util.Optional;

import org.jspecify.annotations.Nullable;

import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.DefaultPorts;

/**
 * The URL under which the application gets a request that a front file has sent to it.
 * The rules go on seeing the client's own.
 */
public final class ApplicationTarget {

	private static final PoolKey<Optional<ApplicationTarget>> KEY = PoolKey.of("target in the application");

	private final Origin origin;

	private final String rawPath;

	private final @Nullable String query;

	private final Table headers;

	private String changes = "";

	/**
	 * @param rawPath with the application's context path
	 * @param headers a copy of those that the application gets
	 */
	public ApplicationTarget(Origin origin, String rawPath, @Nullable String query, Table headers) {
		this.origin = origin;
		this.rawPath = rawPath;
		this.query = query;
		this.headers = headers;
	}

	public static @Nullable ApplicationTarget of(Request request) {
		Optional<ApplicationTarget> target = ApplicationUpstream.isFront(request.config()) ? request.pool().get(KEY)
				: null;
		return (target != null) ? target.orElse(null) : null;
	}

	public static void set(Request request, @Nullable ApplicationTarget target) {
		request.pool().set(KEY, Optional.ofNullable(target));
	}

	public Origin origin() {
		return this.origin;
	}

	public String rawPath() {
		return this.rawPath;
	}

	/** Returns the path below a context path, or {@code null} if it is outside. */
	public @Nullable String pathBelow(String contextPath) {
		return (this.rawPath + "/").startsWith(contextPath + "/") ? this.rawPath.substring(contextPath.length()) : null;
	}

	public @Nullable String query() {
		return this.query;
	}

	/** Returns the headers as they were before any web filter could remove one. */
	public Table headers() {
		return this.headers;
	}

	/** Takes note of the URL that the application's web filters have made of this one. */
	public void reachedAs(String path, @Nullable String query) {
		this.changes = (path.equals(this.rawPath) ? "" : path) + (Objects.equals(query, this.query) ? "" : "?" + query);
	}

	/** Returns what a response may depend on beyond the upstream's URL. */
	public String describe() {
		return this.origin + " " + this.changes;
	}

	/** The scheme, the host and the port that the application sees. */
	public record Origin(String scheme, String host, int port) {

		public String authority() {
			return this.host + DefaultPorts.suffix(this.scheme, this.port);
		}

		@Override
		public String toString() {
			return this.scheme + "://" + authority();
		}

	}

}
