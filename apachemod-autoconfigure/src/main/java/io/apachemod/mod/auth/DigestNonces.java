package io.apachemod.mod.auth;

import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Digest's nonces. One takes no memory until a user has logged in with it, and each of
 * its counts serves once.
 */
final class DigestNonces {

	private static final int MOST_REMEMBERED = 100_000;

	private final Clock clock;

	private final HmacSigner signer = new HmacSigner();

	private final AtomicLong serials = new AtomicLong();

	private final NavigableMap<Long, NonceCounts> used = new TreeMap<>();

	/** Nonces up to this one are refused, since their counts may have been forgotten. */
	private long forgotten;

	DigestNonces(Clock clock) {
		this.clock = clock;
	}

	String issue(String realm) {
		return signed(this.serials.incrementAndGet() + "." + this.clock.millis(), realm);
	}

	private String signed(String text, String realm) {
		return text + "."
				+ Base64.getUrlEncoder().withoutPadding().encodeToString(this.signer.sign(text + " " + realm));
	}

	/**
	 * Tells whether a nonce is ours and young enough, and has not been used with this
	 * count.
	 */
	boolean use(String nonce, String realm, long count, Duration lifetime) {
		String[] parts = nonce.split("\\.", 3);
		return parts.length == 3 && HmacSigner.areEqual(nonce, signed(parts[0] + "." + parts[1], realm))
				&& this.clock.millis() - Long.parseLong(parts[1]) < lifetime.toMillis()
				&& use(Long.parseLong(parts[0]), count);
	}

	private synchronized boolean use(long serial, long count) {
		if (this.used.size() >= MOST_REMEMBERED) {
			this.forgotten = this.used.pollFirstEntry().getKey();
		}
		return serial > this.forgotten && this.used.computeIfAbsent(serial, (absent) -> new NonceCounts()).use(count);
	}

	/**
	 * Requests on several connections overtake each other, so the last 64 counts may come
	 * in any order.
	 */
	private static final class NonceCounts {

		private long highest;

		/** Bit n stands for the count that is n below the highest. */
		private long seen = 1;

		boolean use(long count) {
			if (count > this.highest) {
				this.seen = (count - this.highest < Long.SIZE) ? this.seen << (count - this.highest) : 0;
				this.highest = count;
			}
			long behind = this.highest - count;
			if (behind >= Long.SIZE || (this.seen & (1L << behind)) != 0) {
				return false;
			}
			this.seen |= 1L << behind;
			return true;
		}

	}

}
