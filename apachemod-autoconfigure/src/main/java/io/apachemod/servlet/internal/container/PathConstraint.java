package io.apachemod.servlet.internal.container;

import java.util.List;

/**
 * Where one of the container's own security constraints applies, as from {@code web.xml}
 * or {@code @ServletSecurity}.
 *
 * @param pattern as for a servlet
 * @param coversMethod whether it holds for the method that was asked about
 */
public record PathConstraint(String pattern, boolean coversMethod) {

	static PathConstraint of(String pattern, String method, List<String> named, List<String> omitted) {
		return new PathConstraint(pattern, named.isEmpty() ? !omitted.contains(method) : named.contains(method));
	}

}
