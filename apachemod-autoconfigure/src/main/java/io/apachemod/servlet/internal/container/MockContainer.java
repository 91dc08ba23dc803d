package io.apachemod.servlet.internal.container;

import java.util.Objects;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

/** Stands for the container under MockMvc, where every path has the same servlet. */
final class MockContainer implements Container {

	private final ServletContext context;

	private volatile @Nullable FilterChain chain;

	MockContainer(ServletContext context) {
		this.context = context;
	}

	@Override
	public ServletContext servletContext() {
		return this.context;
	}

	@Override
	public ServletTarget map(String path) {
		return new ServletTarget("", path, null, Objects.requireNonNull(this.chain), null);
	}

	@Override
	public NativeExchange exchange(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		this.chain = chain;
		return new NativeExchange(request, response);
	}

}
