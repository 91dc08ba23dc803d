package io.apachemod.engine.internal.record;

import java.util.function.BooleanSupplier;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.internal.scope.Host;
import io.apachemod.support.internal.request.PathSpelling;

/**
 * A path that came with doubled slashes, dot segments or slashes to decode. Rules read
 * its normal form, and Spring's routes read it as it is, so it goes on as it came only as
 * far as that cannot slip past a rule or a web filter.
 */
public final class UnnormalisedPath {

	private final String raw;

	private final UrlPath normal;

	private Reach reach = Reach.NOWHERE;

	private UnnormalisedPath(String raw, UrlPath normal) {
		this.raw = raw;
		this.normal = normal;
	}

	/** Returns {@code null} for a path that came in its normal form. */
	static @Nullable UnnormalisedPath of(String raw, UrlPath normal) {
		return raw.equals(normal.raw()) ? null : new UnnormalisedPath(raw, normal);
	}

	/**
	 * Decides how far the path goes, for a request that is left to the application.
	 * @param current the path that the outer phases have left
	 */
	void settle(UrlPath current, boolean getOrHead, Host host, BooleanSupplier hasRules,
			BooleanSupplier hasUsersHandlers) {
		if (!this.normal.equals(current)) {
			return;
		}
		// '/admin/../x' reaches a route of '/admin/**', which any rule may be there for
		boolean readsOtherwise = UrlPath.hasDotSegments(this.raw) ? hasRules.getAsBoolean()
				: !host.hasSameLocations(this.normal.decoded(), UrlPath.decodeAsItIs(this.raw));
		if (getOrHead) {
			this.reach = readsOtherwise ? Reach.WEB_FILTERS : Reach.CONTROLLERS;
		}
		else if (!readsOtherwise && !hasUsersHandlers.getAsBoolean()) {
			// A request with effects cannot be tried in one spelling and then the other
			this.reach = Reach.CONTROLLERS;
		}
	}

	/** Returns the path that the web filters get, still encoded. */
	String forApplication(UrlPath current) {
		return (this.reach != Reach.NOWHERE) ? this.raw : current.raw();
	}

	/** Returns the path for an upstream that wants it as it came, still encoded. */
	String forUpstream(UrlPath current, Host host) {
		return (this.normal.equals(current) && !UrlPath.hasDotSegments(PathSpelling.decodeSlashes(this.raw))
				&& host.hasSameLocations(this.normal.decoded(), UrlPath.decodeAsItIs(this.raw))) ? this.raw
						: current.raw();
	}

	Reach reach() {
		return this.reach;
	}

	/** Returns the target of an internal redirect to the normal form. */
	String normalTarget(@Nullable String query) {
		return this.normal.raw() + ((query != null) ? "?" + query : "");
	}

	public enum Reach {

		/** The application gets only the normal form. */
		NOWHERE,

		/**
		 * A firewall can refuse it. What passes starts again with the normal form.
		 */
		WEB_FILTERS,

		/**
		 * A user's handler hook can refuse it too, but to send content it starts again,
		 * since the web filters have not seen the path that the hook goes by.
		 */
		CONTROLLERS

	}

}
