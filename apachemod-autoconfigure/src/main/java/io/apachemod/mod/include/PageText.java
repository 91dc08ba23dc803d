package io.apachemod.mod.include;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;

import org.springframework.util.Assert;

/**
 * Text from and to the bytes of a page, which are read as UTF-8. A byte that is none
 * stands as a lone surrogate, so a page in another charset gets back what it wrote.
 */
final class PageText {

	private static final int LONGEST = 64 * 1024;

	private static final int RAW_BYTES = 0xDC00;

	private PageText() {
	}

	static String decode(byte[] bytes) {
		CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
		ByteBuffer in = ByteBuffer.wrap(bytes);
		CharBuffer out = CharBuffer.allocate(bytes.length);
		while (decoder.decode(in, out, true).isError()) {
			out.put((char) (RAW_BYTES | (in.get() & 0xff)));
		}
		return out.flip().toString();
	}

	static byte[] encode(String text) {
		ByteArrayOutputStream bytes = new ByteArrayOutputStream(text.length());
		text.codePoints().forEach((c) -> {
			if (c < 0x80 || (c >= RAW_BYTES + 0x80 && c <= RAW_BYTES + 0xff)) {
				bytes.write(c);
			}
			else {
				bytes.writeBytes(Character.toString(c).getBytes(StandardCharsets.UTF_8));
			}
		});
		return bytes.toByteArray();
	}

	/** Stops a value that a few tags would double again and again. */
	static void requireShort(int length) {
		Assert.state(length <= LONGEST, "A value is longer than " + LONGEST + " characters");
	}

}
