package io.apachemod.webflux.internal;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.ResponseCookie;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.util.MultiValueMap;

/**
 * Runs the application's {@code beforeCommit} actions before the output filters, which
 * must see the headers as they will be sent, cookies included.
 */
final class BeforeCommitActions {

	private final ServerHttpResponse response;

	private final Deque<Supplier<? extends Mono<Void>>> actions = new ArrayDeque<>(2);

	private final List<ShownCookie> shownCookies = new ArrayList<>(0);

	BeforeCommitActions(ServerHttpResponse response) {
		this.response = response;
	}

	void add(Supplier<? extends Mono<Void>> action) {
		this.actions.add(action);
	}

	void clear() {
		this.actions.clear();
		this.shownCookies.clear();
		this.response.getCookies().clear();
	}

	Mono<Void> run() {
		Supplier<? extends Mono<Void>> action = this.actions.poll();
		if (action != null) {
			return Mono.defer(action).then(Mono.defer(this::run));
		}
		MultiValueMap<String, ResponseCookie> cookies = this.response.getCookies();
		if (!cookies.isEmpty()) {
			cookies.values().forEach((sameName) -> sameName.forEach((cookie) -> {
				ShownCookie shown = new ShownCookie(cookie, cookie.toString());
				this.response.getHeaders().add(HttpHeaders.SET_COOKIE, shown.line());
				this.shownCookies.add(shown);
			}));
			cookies.clear();
		}
		return Mono.empty();
	}

	/**
	 * Gives back to the server what was added late, and the cookies that no filter
	 * changed, for it to write in its own way.
	 * @return whether there were late actions
	 */
	boolean handBack() {
		boolean anyLate = !this.actions.isEmpty();
		for (Supplier<? extends Mono<Void>> late = this.actions.poll(); late != null; late = this.actions.poll()) {
			this.response.beforeCommit(late);
		}
		if (!this.shownCookies.isEmpty()) {
			handBackCookies();
		}
		return anyLate;
	}

	private void handBackCookies() {
		HttpHeaders headers = this.response.getHeaders();
		List<String> lines = new ArrayList<>(headers.getOrEmpty(HttpHeaders.SET_COOKIE));
		this.shownCookies.stream()
			.filter((shown) -> lines.remove(shown.line()))
			.forEach((shown) -> this.response.addCookie(shown.cookie()));
		this.shownCookies.clear();
		headers.remove(HttpHeaders.SET_COOKIE);
		lines.forEach((line) -> headers.add(HttpHeaders.SET_COOKIE, line));
	}

	/** The text is kept, as its Expires changes with the time. */
	private record ShownCookie(ResponseCookie cookie, String line) {
	}

}
