package io.apachemod.soak;

import io.apachemod.testing.WebStack;

/** What carries a run's requests. Netty uses epoll unless NIO is named. */
enum Transport {

	PLAIN, NIO, TLS, HTTP_2_TLS, HTTP_2_NIO;

	/** A container always uses NIO, so two of them would be the same. */
	boolean isOf(WebStack stack) {
		return this != NIO || !stack.isServlet();
	}

	boolean isNio() {
		return this == NIO || this == HTTP_2_NIO;
	}

	boolean isTls() {
		return this == TLS || this == HTTP_2_TLS;
	}

	boolean isHttp2() {
		return this == HTTP_2_TLS || this == HTTP_2_NIO;
	}

}
