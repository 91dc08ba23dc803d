package io.apachemod.mod.compress.internal.response;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.coding.MemoryBudget;
import io.apachemod.request.Request;

/**
 * The best encoder for a response that the {@link MemoryBudget} has room for.
 *
 * @param frugal whether it is the coding's {@link ContentCoding#frugal() frugal} form
 * @param reservation must be closed when the encoder is
 */
record EncoderChoice(ContentCoding coding, boolean frugal, MemoryBudget.Reservation reservation) {

	/**
	 * Tries the best coding, then the one that takes least memory, and then the smallest
	 * frugal form, so that as many responses as can be are encoded.
	 * @param acceptable the best first
	 * @param length of a whole body, or {@link ContentCoding#STREAM}
	 * @return {@code null} if there is room for none
	 */
	static @Nullable EncoderChoice among(List<ContentCoding> acceptable, long length, Lifetime lifetime,
			MemoryBudget budget, Request request) {
		Config config = request.config();
		ContentCoding best = acceptable.get(0);
		MemoryBudget.Reservation reservation = budget.reserve(best.memory(length, config), lifetime.bestShare, config);
		if (reservation != null) {
			return new EncoderChoice(best, false, reservation);
		}
		Comparator<ContentCoding> byMemory = Comparator.comparingLong((coding) -> coding.memory(length, config));
		ContentCoding coding = Collections.min(acceptable, byMemory);
		reservation = budget.reserve(coding.memory(length, config), lifetime.cheapestShare, config);
		boolean frugal = reservation == null;
		if (frugal) {
			coding = Collections.min(acceptable.stream().map(ContentCoding::frugal).toList(), byMemory);
			reservation = budget.reserve(coding.memory(length, config), lifetime.frugalShare, config);
		}
		if (reservation == null) {
			budget.skipped.increment();
			request.trace(CodingNegotiation.TOPIC, "None after all: compression.memory-limit has no room");
			return null;
		}
		if (!coding.equals(best)) {
			budget.reduced.increment();
			request.trace(CodingNegotiation.TOPIC, coding.name() + (frugal ? " with a small window" : "")
					+ " instead: compression.memory-limit has no room for better");
		}
		return new EncoderChoice(coding, frugal, reservation);
	}

	/**
	 * How long an encoder is likely to live. The longer, the less of the budget it may
	 * fill, so that there is always room for what ends sooner.
	 */
	enum Lifetime {

		/** A stream that is flushed may stay open for hours. */
		OPEN_STREAM(0.25, 0.375, 0.625),

		/** A long body lasts as long as its client takes to read it. */
		LONG_BODY(0.75, 0.8125, 0.875),

		/** A whole body is encoded within one call. */
		WHOLE_BODY(1, 1, 1);

		final double bestShare;

		final double cheapestShare;

		final double frugalShare;

		Lifetime(double bestShare, double cheapestShare, double frugalShare) {
			this.bestShare = bestShare;
			this.cheapestShare = cheapestShare;
			this.frugalShare = frugalShare;
		}

	}

}
