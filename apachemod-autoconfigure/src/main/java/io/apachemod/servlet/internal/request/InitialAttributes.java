package io.apachemod.servlet.internal.request;

import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.web.filter.OncePerRequestFilter;
import org.springframework.web.filter.ServerHttpObservationFilter;

/** Lets a call after an internal redirect find nothing of the one before it. */
public final class InitialAttributes {

	private static final List<String> CONTAINERS = List.of("org.apache.", "org.eclipse.jetty.");

	private final HttpServletRequest request;

	private @Nullable Predicate<String> initial;

	public InitialAttributes(HttpServletRequest request) {
		this.request = request;
	}

	/** Notes the attributes the first time, and later removes all others. */
	public void restore() {
		List<String> names = Collections.list(this.request.getAttributeNames());
		if (this.initial == null) {
			this.initial = names::contains;
			return;
		}
		names.removeIf(this.initial.or((name) -> CONTAINERS.stream().anyMatch(name::startsWith)));
		names.forEach(this.request::removeAttribute);
	}

	/**
	 * Goes by names, where the application has set attributes already.
	 * @param observation the name of the filter that runs around the outer stage
	 */
	public void markLate(@Nullable String observation) {
		this.initial = (name) -> name.startsWith("io.apachemod.") || name.startsWith("jakarta.servlet.request.")
				|| name.startsWith(ServerHttpObservationFilter.class.getName())
				|| name.equals(observation + OncePerRequestFilter.ALREADY_FILTERED_SUFFIX);
	}

}
