package io.apachemod.servlet.internal.container;

import java.io.IOException;
import java.nio.ByteBuffer;

import org.apache.coyote.http11.Http11InputBuffer;

/**
 * Looks for the end of an HTTP/1 connection. What comes before it, a body or the next
 * request, joins the bytes that Tomcat has yet to parse.
 */
final class TomcatReadAhead {

	private static final int PIECE = 4 * 1024;

	private TomcatReadAhead() {
	}

	static boolean findsEnd(Http11InputBuffer input) {
		try {
			boolean more = true;
			while (more && input.getByteBuffer().limit() < NativeExchange.MOST_READ_AHEAD) {
				more = readMore(input);
			}
			return false;
		}
		catch (IOException ended) {
			return true;
		}
	}

	private static boolean readMore(Http11InputBuffer input) throws IOException {
		ByteBuffer held = input.getByteBuffer();
		// Tomcat reads to the place after the headers, over whatever is there
		input.setByteBuffer(ByteBuffer.allocate(held.limit() + PIECE));
		try {
			if (!input.fillHeaderBuffer()) {
				return false;
			}
			held = append(held, input.getByteBuffer());
			return true;
		}
		finally {
			input.setByteBuffer(held);
		}
	}

	/** Every byte keeps its place, as Tomcat steps back over what a body did not need. */
	private static ByteBuffer append(ByteBuffer held, ByteBuffer more) {
		int limit = held.limit() + more.remaining();
		return ByteBuffer.allocate(Math.max(limit, held.capacity()))
			.put(held.slice(0, held.limit()))
			.put(more)
			.flip()
			.position(held.position());
	}

}
