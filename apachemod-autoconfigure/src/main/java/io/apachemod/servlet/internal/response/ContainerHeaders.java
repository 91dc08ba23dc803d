package io.apachemod.servlet.internal.response;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

import jakarta.servlet.http.HttpServletResponse;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;
import io.apachemod.servlet.internal.container.NativeExchange;

/**
 * Moves headers between the engine's table and the container's response. Until the
 * response is sent, the container has only cookies, what it adds by itself, and the type,
 * whose charset follows rules of its own.
 */
public final class ContainerHeaders {

	private final NativeExchange server;

	private final HttpServletResponse response;

	private final Table table;

	private final List<String> collectedCookies = new ArrayList<>(0);

	private boolean writerTaken;

	public ContainerHeaders(NativeExchange server, Table table) {
		this.server = server;
		this.response = server.response();
		this.table = table;
	}

	/** Has the container fix the charset, as it does for its own writer. */
	void takeWriter() throws IOException {
		this.response.getWriter();
		this.writerTaken = true;
	}

	/** Takes over what the container has, the session's cookie above all. */
	public void collect() {
		this.server.resume();
		collectCookies();
		for (String name : List.copyOf(this.response.getHeaderNames())) {
			if (!isContainers(name) && !describesBody(name)) {
				this.table.putIfAbsent(name, new ArrayList<>(this.response.getHeaders(name)));
				this.response.setHeader(name, null);
			}
		}
	}

	void collectCookies() {
		if (this.response.containsHeader(HttpHeaders.SET_COOKIE)) {
			for (String line : this.response.getHeaders(HttpHeaders.SET_COOKIE)) {
				this.table.add(HttpHeaders.SET_COOKIE, line);
				this.collectedCookies.add(line);
			}
			this.response.setHeader(HttpHeaders.SET_COOKIE, null);
		}
	}

	/** Makes the table all that the container sends. */
	void apply(int status) {
		// A subrequest of an output filter's may have started a session
		this.server.resume();
		collectCookies();
		clear();
		this.response.setStatus(status);
		this.table.forEach((name, values) -> {
			if (name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE) && !values.isEmpty()) {
				this.server.setContentType(values.get(0));
			}
			else if (name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH)) {
				this.response.setContentLengthLong(this.table.declaredLength());
			}
			else {
				put(name, values);
			}
		});
	}

	/** Gives the container the headers, for an answer that it begins by itself. */
	public void lend() {
		this.server.resume();
		collectCookies();
		this.table.forEach((name, values) -> {
			if (!describesBody(name)) {
				put(name, values);
			}
		});
		this.table.unset(HttpHeaders.SET_COOKIE);
	}

	/** Goes on with those headers that the container has kept for its error page. */
	public void takeBack() {
		List.copyOf(this.table.headerNames())
			.stream()
			.filter((name) -> !this.response.containsHeader(name))
			.forEach(this.table::unset);
		if (this.response.containsHeader(HttpHeaders.CACHE_CONTROL)) {
			this.table.put(HttpHeaders.CACHE_CONTROL,
					new ArrayList<>(this.response.getHeaders(HttpHeaders.CACHE_CONTROL)));
		}
	}

	/**
	 * Forgets a response for an internal redirect, but not that it has started a session.
	 */
	public void forget(boolean keepAllCookies) {
		this.server.resume();
		List<String> cookies = new ArrayList<>(this.collectedCookies);
		cookies.addAll(this.response.getHeaders(HttpHeaders.SET_COOKIE));
		String session = Objects.requireNonNullElse(
				this.server.request().getServletContext().getSessionCookieConfig().getName(), "JSESSIONID") + "=";
		cookies.removeIf((line) -> !keepAllCookies && !line.startsWith(session));
		this.collectedCookies.clear();
		this.response.reset();
		this.writerTaken = false;
		this.response.setHeader(HttpHeaders.SET_COOKIE, null);
		put(HttpHeaders.SET_COOKIE, cookies);
	}

	private void clear() {
		if (this.writerTaken) {
			// Only this frees the stream
			Supplier<Map<String, String>> trailers = this.response.getTrailerFields();
			this.response.reset();
			// Jetty has set these anew for a session
			this.response.setHeader(HttpHeaders.SET_COOKIE, null);
			this.response.setHeader(HttpHeaders.EXPIRES, null);
			if (trailers != null) {
				this.response.setTrailerFields(trailers);
			}
		}
		else {
			this.response.setLocale(null);
			this.response.setContentType(null);
			this.response.setCharacterEncoding((String) null);
		}
	}

	private void put(String name, List<String> values) {
		for (int i = 0; i < values.size(); i++) {
			if (i == 0) {
				this.response.setHeader(name, values.get(i));
			}
			else {
				this.response.addHeader(name, values.get(i));
			}
		}
	}

	/** Jetty lets these be replaced, but not removed. */
	static boolean isContainers(String name) {
		return name.equalsIgnoreCase(HttpHeaders.DATE) || name.equalsIgnoreCase(HttpHeaders.SERVER);
	}

	private static boolean describesBody(String name) {
		return name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE) || name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH);
	}

}
