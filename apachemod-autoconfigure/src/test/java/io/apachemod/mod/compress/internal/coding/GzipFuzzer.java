package io.apachemod.mod.compress.internal.coding;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.mod.compress.ContentCoding;

import static org.assertj.core.api.Assertions.assertThat;

/** Holds our gzip framing against the JDK's. */
final class GzipFuzzer implements FuzzTarget {

	/** The JDK ignores the reserved flags, which RFC 1952 has us refuse. */
	private static final Pattern READ_DIFFERENTLY = Pattern.compile("\\x1f\\x8b\\x08[^\\x00-\\x1f]");

	@Override
	public List<String> seeds() throws IOException {
		String plain = member("text text text");
		return List.of(plain, plain + member(""),
				"\u001f\u008b\b\u001c\0\0\0\0\0\0\2\0abname\0comment\0" + plain.substring(10),
				"\u001f\u008b\b\2\0\0\0\0\0\0\u001d&" + plain.substring(10));
	}

	@Override
	public void check(String input) throws IOException {
		Result ours = decode(new GzipDecoder(), input, Integer.MAX_VALUE);
		Result cut = decode(new GzipDecoder(), input, 1 + input.length() % 5);
		assertThat(cut.whole()).isEqualTo(ours.whole());
		String jdk = byJdk(input);
		// The JDK says nothing of what follows the last good member
		if (!READ_DIFFERENTLY.matcher(input).find() && (ours.whole() || jdk != null)) {
			assertThat(jdk).isNotNull();
			assertThat(cut.text()).startsWith(jdk);
			assertThat(!ours.whole() || (jdk.equals(ours.text()) && jdk.equals(cut.text()))).isTrue();
		}
		assertThat(decode(new GzipDecoder(), member(input) + member(input), 1 + input.length() % 50))
			.isEqualTo(new Result(input + input, true));
		Result deflated = decode(new DeflateDecoder(), input, Integer.MAX_VALUE);
		if (deflated.whole()) {
			assertThat(decode(new DeflateDecoder(), input, 1)).isEqualTo(deflated);
		}
	}

	private static String member(String text) throws IOException {
		ByteArrayOutputStream bytes = new ByteArrayOutputStream();
		try (OutputStream gzip = new GZIPOutputStream(bytes)) {
			gzip.write(FuzzTarget.bytes(text));
		}
		return FuzzTarget.input(bytes.toByteArray());
	}

	private static String byJdk(String input) {
		InputStream source = new ByteArrayInputStream(FuzzTarget.bytes(input)) {

			/** Or else the JDK may overlook a short last member. */
			@Override
			public synchronized int available() {
				return 1;
			}

		};
		try (InputStream gzip = new GZIPInputStream(source)) {
			return FuzzTarget.input(gzip.readAllBytes());
		}
		catch (IOException corrupt) {
			return null;
		}
	}

	/** Both input and output go in pieces of a size. */
	private static Result decode(ContentCoding.Decoder decoder, String input, int size) {
		byte[] bytes = FuzzTarget.bytes(input);
		ByteArrayOutputStream text = new ByteArrayOutputStream();
		ByteBuffer output = ByteBuffer.allocate(Math.min(size, 4096));
		boolean whole = true;
		try (decoder) {
			for (int start = 0; start < bytes.length && whole; start += size) {
				ByteBuffer piece = ByteBuffer.wrap(bytes, start, Math.min(size, bytes.length - start));
				int before;
				do {
					before = piece.remaining();
					try {
						decoder.decode(piece, output.clear());
					}
					finally {
						text.write(output.array(), 0, output.position());
					}
				}
				while (output.position() > 0 || piece.remaining() < before);
				whole = !piece.hasRemaining();
			}
			whole &= decoder.isComplete();
		}
		catch (IOException corrupt) {
			whole = false;
		}
		return new Result(FuzzTarget.input(text.toByteArray()), whole);
	}

	private record Result(String text, boolean whole) {
	}

}
