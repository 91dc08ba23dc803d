package io.apachemod.fuzz;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Supplier;

/** A parser and what must hold of it. Each character of an input stands for one byte. */
public interface FuzzTarget {

	/** Returns inputs to start from. */
	List<String> seeds() throws Exception;

	/** Throws if the parser breaks a promise on this input. */
	void check(String input) throws Exception;

	/** Tells whether a client chooses the input, so that time must be linear in it. */
	default boolean isFromClient() {
		return true;
	}

	/** Returns {@code null} if the parser refuses, which it may do in one way only. */
	static <T> T unlessRefused(Class<? extends RuntimeException> refusal, Supplier<T> parser) {
		try {
			return parser.get();
		}
		catch (RuntimeException ex) {
			// A subclass, such as NumberFormatException, has a message that we did not
			// write
			if (ex.getClass() != refusal || ex.getMessage() == null || ex.getMessage().isBlank()) {
				throw ex;
			}
			return null;
		}
	}

	/** Drops the control characters, as no header that has one gets past the server. */
	static String headerValue(String input) {
		StringBuilder value = new StringBuilder();
		input.chars().filter((c) -> c == '\t' || (c >= ' ' && c != 127)).forEach((c) -> value.append((char) c));
		return value.toString().trim();
	}

	static byte[] bytes(String input) {
		return input.getBytes(StandardCharsets.ISO_8859_1);
	}

	static String input(byte[] bytes) {
		return new String(bytes, StandardCharsets.ISO_8859_1);
	}

	static String utf8(String input) {
		return new String(bytes(input), StandardCharsets.UTF_8);
	}

}
