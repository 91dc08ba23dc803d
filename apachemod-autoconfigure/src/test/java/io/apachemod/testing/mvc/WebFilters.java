package io.apachemod.testing.mvc;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.security.Principal;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;

import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.handler.DefaultWebFilterChain;

/** Runs web filters as a servlet filter. The chain goes on in the request's thread. */
@SuppressWarnings("serial")
final class WebFilters extends HttpFilter {

	private final List<WebFilter> filters;

	WebFilters(List<WebFilter> filters) {
		this.filters = filters;
	}

	@Override
	protected void doFilter(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		ServletExchange exchange = new ServletExchange(request, response);
		CompletableFuture<ServerWebExchange> reached = new CompletableFuture<>();
		CompletableFuture<Void> handled = new CompletableFuture<>();
		CompletableFuture<Void> end = new DefaultWebFilterChain((passed) -> {
			reached.complete(passed);
			return Mono.fromFuture(handled);
		}, this.filters).filter(exchange).doFinally((signal) -> reached.complete(null)).toFuture();
		ServerWebExchange passed = await(reached);
		if (passed != null) {
			BlockingResponse answer = (BlockingResponse) exchange.getResponse();
			try {
				chain.doFilter((passed == exchange) ? request : new Changed(request, passed), answer.forChain());
				answer.runCommitActions();
				handled.complete(null);
			}
			catch (IOException | ServletException | RuntimeException ex) {
				handled.completeExceptionally(ex);
			}
		}
		await(end);
	}

	static <T> T await(CompletableFuture<T> future) throws IOException, ServletException {
		try {
			return future.get();
		}
		catch (InterruptedException ex) {
			Thread.currentThread().interrupt();
			throw new InterruptedIOException();
		}
		catch (ExecutionException ex) {
			Throwable cause = Exceptions.unwrap(ex.getCause());
			if (cause instanceof IOException failure) {
				throw failure;
			}
			if (cause instanceof ServletException failure) {
				throw failure;
			}
			throw Exceptions.propagate(cause);
		}
	}

	/** The request with the URL, headers and principal that a filter gave it. */
	private static final class Changed extends HttpServletRequestWrapper {

		private final ServerWebExchange exchange;

		private final ServerHttpRequest changed;

		Changed(HttpServletRequest request, ServerWebExchange exchange) {
			super(request);
			this.exchange = exchange;
			this.changed = exchange.getRequest();
		}

		@Override
		public String getRequestURI() {
			return this.changed.getPath().value();
		}

		@Override
		public String getContextPath() {
			return this.changed.getPath().contextPath().value();
		}

		@Override
		public String getQueryString() {
			return this.changed.getURI().getRawQuery();
		}

		@Override
		public String getHeader(String name) {
			return this.changed.getHeaders().getFirst(name);
		}

		@Override
		public Enumeration<String> getHeaders(String name) {
			return Collections.enumeration(this.changed.getHeaders().getOrEmpty(name));
		}

		@Override
		public Enumeration<String> getHeaderNames() {
			return Collections.enumeration(this.changed.getHeaders().headerNames());
		}

		@Override
		public Principal getUserPrincipal() {
			return this.exchange.getPrincipal().block();
		}

	}

}
