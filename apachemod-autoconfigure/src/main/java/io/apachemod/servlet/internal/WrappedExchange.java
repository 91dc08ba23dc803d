package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.Objects;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.request.Users;
import io.apachemod.servlet.internal.response.ApplicationResponse;
import io.apachemod.servlet.internal.thread.ContainerThread;

/**
 * The request and the response as the web filters have wrapped them, while the inner
 * stage has them. Only these wrappers know the user, and which headers are still to come.
 */
final class WrappedExchange {

	private final NativeExchange server;

	private final ContainerThread thread;

	private final ApplicationResponse own;

	private volatile @Nullable HttpServletRequest request;

	/** Only while a handler hook may write. */
	private volatile @Nullable HttpServletResponse response;

	private volatile boolean userAsked;

	private volatile boolean userFound;

	WrappedExchange(NativeExchange server, ContainerThread thread, ApplicationResponse own) {
		this.server = server;
		this.thread = thread;
		this.own = own;
	}

	void enter(HttpServletRequest request, HttpServletResponse response) {
		this.request = request;
		this.response = response;
	}

	boolean isWithHooks() {
		return this.response != null;
	}

	void leaveToServlet() {
		this.response = null;
	}

	/**
	 * The handler may have logged someone in, and Spring Security is about to forget it.
	 */
	void leave() {
		if (this.userAsked) {
			findUser();
		}
		this.request = null;
		this.response = null;
	}

	/** Takes the user and the headers from the wrappers, for hooks that are late. */
	void outlastFilters() throws IOException {
		findUser();
		this.own.announceLateCommit(Objects.requireNonNull(this.response));
	}

	/** A handler hook writes below the wrappers, which would miss it. */
	Mono<Void> announceCommit() {
		HttpServletResponse wrapped = this.response;
		return (wrapped == null) ? Mono.empty() : this.thread.run(() -> {
			this.own.announceCommit(wrapped);
			return Mono.empty();
		});
	}

	/** Asks in the application's thread, where Spring Security has the principal. */
	Mono<Boolean> hasUser() {
		this.userAsked = true;
		return this.userFound ? Mono.just(true) : this.thread.run(() -> Mono.just(findUser()));
	}

	private boolean findUser() {
		if (Users.isKnown(Objects.requireNonNullElse(this.request, this.server.request()))) {
			this.userFound = true;
		}
		return this.userFound;
	}

}
