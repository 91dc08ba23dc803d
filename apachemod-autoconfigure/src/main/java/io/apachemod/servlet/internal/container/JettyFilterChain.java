package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.eclipse.jetty.ee11.servlet.FilterHolder;
import org.eclipse.jetty.ee11.servlet.FilterMapping;
import org.eclipse.jetty.ee11.servlet.ServletHandler;
import org.eclipse.jetty.ee11.servlet.ServletHolder;
import org.eclipse.jetty.http.pathmap.ServletPathSpec;
import org.jspecify.annotations.Nullable;

/**
 * Runs Jetty's filters and servlet for a subrequest or a revalidation. Jetty's own chain
 * takes only a request that has come over a connection.
 */
record JettyFilterChain(List<FilterHolder> filters, ServletHolder servlet) implements FilterChain {

	static FilterChain of(ServletHandler handler, ServletHolder servlet, String path, DispatcherType type) {
		List<FilterMapping> mappings = Stream.of(handler.getFilterMappings())
			.filter((mapping) -> mapping.appliesTo(type))
			.toList();
		List<FilterMapping> reversed = new ArrayList<>(mappings);
		Collections.reverse(reversed);
		// The order is Jetty's
		return new JettyFilterChain(Stream
			.of(select(mappings, FilterMapping::getPathSpecs, (spec) -> ServletPathSpec.match(spec, path, true)),
					select(mappings, FilterMapping::getServletNames, servlet.getName()::equals),
					select(reversed, FilterMapping::getServletNames, "*"::equals))
			.flatMap(Function.identity())
			.map((mapping) -> handler.getFilter(mapping.getFilterName()))
			.filter((filter) -> !filter.getClassName().endsWith(".websocket.servlet.WebSocketUpgradeFilter"))
			.toList(), servlet);
	}

	private static Stream<FilterMapping> select(List<FilterMapping> mappings,
			Function<FilterMapping, String @Nullable []> keys, Predicate<String> wanted) {
		return mappings.stream()
			.filter((mapping) -> Stream.ofNullable(keys.apply(mapping)).flatMap(Stream::of).anyMatch(wanted));
	}

	@Override
	public void doFilter(ServletRequest request, ServletResponse response) throws IOException, ServletException {
		if (!this.filters.isEmpty()) {
			this.filters.get(0)
				.doFilter(request, response,
						new JettyFilterChain(this.filters.subList(1, this.filters.size()), this.servlet));
			return;
		}
		// Jetty would look for its own request to say this
		ServletRequest seen = this.servlet.isAsyncSupported() ? request
				: new HttpServletRequestWrapper((HttpServletRequest) request) {

					@Override
					public boolean isAsyncSupported() {
						return false;
					}

				};
		this.servlet.getServlet().service(seen, response);
	}

}
