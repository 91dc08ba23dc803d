package io.apachemod.mod.include;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

import org.jspecify.annotations.Nullable;

/**
 * Tells tags from text in bytes that are cut anywhere. It holds at most one tag, or the
 * beginning of what may be one.
 */
final class TagScanner {

	private final byte[] start;

	private final byte[] end;

	private final int longest;

	private final Text text;

	private final byte[] run = new byte[2048];

	private final ByteArrayOutputStream tag = new ByteArrayOutputStream();

	private boolean inTag;

	/** How many bytes of the next delimiter have been seen. */
	private int matched;

	private long length;

	private byte quote;

	private boolean afterEquals;

	private boolean escaped;

	TagScanner(String start, String end, int longest, Text text) {
		this.start = start.getBytes(StandardCharsets.US_ASCII);
		this.end = end.getBytes(StandardCharsets.US_ASCII);
		this.longest = longest;
		this.text = text;
	}

	/** Reads up to the end of the next tag, or all if none ends in these bytes. */
	@Nullable Tag scan(ByteBuffer bytes) {
		while (bytes.hasRemaining()) {
			if (!this.inTag) {
				scanText(bytes);
			}
			else if (endsTag(bytes.get())) {
				return takeTag();
			}
		}
		return null;
	}

	/** Gives up what is held when the page ends. */
	@Nullable Tag end() {
		if (this.inTag) {
			reset();
			return Tag.malformed("The page ends within a tag");
		}
		this.text.write(this.start, 0, this.matched);
		this.matched = 0;
		return null;
	}

	private void scanText(ByteBuffer bytes) {
		int count = 0;
		while (this.matched == 0 && count < this.run.length && bytes.hasRemaining()
				&& bytes.get(bytes.position()) != this.start[0]) {
			this.run[count++] = bytes.get();
		}
		if (count > 0) {
			this.text.write(this.run, 0, count);
			return;
		}
		int held = this.matched;
		this.run[held] = bytes.get();
		System.arraycopy(this.start, 0, this.run, 0, held);
		this.matched = advance(this.start, held, this.run[held]);
		this.text.write(this.run, 0, held + 1 - this.matched);
		if (this.matched == this.start.length) {
			this.inTag = true;
			this.matched = 0;
		}
	}

	private boolean endsTag(byte next) {
		if (this.length++ < this.longest) {
			this.tag.write(next);
		}
		if (this.quote != 0) {
			this.quote = (next == this.quote && !this.escaped) ? 0 : this.quote;
			this.escaped = next == '\\' && !this.escaped;
			return false;
		}
		if (this.afterEquals && Tag.isQuote(next)) {
			this.quote = next;
		}
		this.afterEquals = next == '=' || (this.afterEquals && Tag.isSpace(next));
		this.matched = (this.quote == 0) ? advance(this.end, this.matched, next) : 0;
		return this.matched == this.end.length;
	}

	private Tag takeTag() {
		Tag taken = (this.length > this.longest) ? Tag.malformed("A tag is longer than apachemod.ssi.max-tag-length")
				: Tag.parse(PageText.decode(Arrays.copyOf(this.tag.toByteArray(), this.tag.size() - this.end.length)));
		reset();
		return taken;
	}

	private void reset() {
		this.tag.reset();
		this.inTag = false;
		this.matched = 0;
		this.length = 0;
		this.afterEquals = false;
	}

	/**
	 * Returns how much of a delimiter is matched after one more byte. A miss may leave a
	 * shorter match, as in {@code --->}.
	 */
	private static int advance(byte[] delimiter, int matched, byte next) {
		for (int kept = matched; kept >= 0; kept--) {
			if (delimiter[kept] == next && Arrays.equals(delimiter, 0, kept, delimiter, matched - kept, matched)) {
				return kept + 1;
			}
		}
		return 0;
	}

	/** Takes the bytes between tags. */
	interface Text {

		void write(byte[] bytes, int offset, int length);

	}

}
