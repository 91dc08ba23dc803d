package io.apachemod.test;

import java.nio.charset.StandardCharsets;

import org.springframework.http.HttpHeaders;

/** What a client would have got from a {@link ModuleTester}. */
public final class Answer {

	private final int status;

	private final HttpHeaders headers;

	private final byte[] body;

	Answer(int status, HttpHeaders headers, byte[] body) {
		this.status = status;
		this.headers = headers;
		this.body = body;
	}

	/** Returns the status. */
	public int status() {
		return this.status;
	}

	/** Returns the headers. */
	public HttpHeaders headers() {
		return this.headers;
	}

	/** Returns the body. */
	public byte[] bytes() {
		return this.body.clone();
	}

	/** Returns the body, read as UTF-8. */
	public String text() {
		return new String(this.body, StandardCharsets.UTF_8);
	}

}
