package io.apachemod.mod.compress.internal.response;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.filter.Renditions;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.coding.MemoryBudget;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.mod.compress.internal.settings.ETagAndNoteSettings;
import io.apachemod.request.Request;

/**
 * Encodes a cached body that keeps being hit once more, at top quality, on one thread
 * that rests between bodies.
 */
public final class Recompression implements AutoCloseable {

	/** These are other bytes, so they have a name and an entity tag of their own. */
	static final String SUFFIX = ".best";

	private static final Log logger = LogFactory.getLog(Recompression.class);

	/** br 11 takes seconds for this much. */
	private static final long LARGEST_BODY = 2 * 1024 * 1024;

	private final Scheduler thread = Schedulers.newBoundedElastic(1, 2, "apachemod-recompress", 60, true);

	private final AtomicBoolean busy = new AtomicBoolean();

	private final MemoryBudget budget;

	public Recompression(MemoryBudget budget) {
		this.budget = budget;
	}

	/**
	 * Tells whether to offer a body. One that comes at a busy time is offered again after
	 * as many hits more.
	 */
	static boolean isDue(Renditions renditions, ContentCoding coding, long length, Request request) {
		int hits = request.config().get(CompressionSettings.RECOMPRESS_AFTER);
		if (hits == 0 || length > LARGEST_BODY || renditions.countUse(coding.name()) % hits != 0
				|| renditions.get(triedName(coding)) != null) {
			return false;
		}
		return !request.headersOut().containsHeader(HttpHeaders.ETAG) || request.config()
			.get(ETagAndNoteSettings.forCoding(coding.name()).alterETag()) != ETagAndNoteSettings.AlterETag.NO_CHANGE;
	}

	private static String triedName(ContentCoding coding) {
		return coding.name() + ".tried";
	}

	/** Bounds what libdeflate, br and zstd take at their best. */
	private static long memory(long length) {
		return 10 * 1024 * 1024 + 18 * length;
	}

	void offer(byte[] plain, int sizeSoFar, Renditions renditions, ContentCoding coding, Config config) {
		if (this.thread.isDisposed() || !this.busy.compareAndSet(false, true)) {
			return;
		}
		MemoryBudget.Reservation reservation = this.budget.reserve(memory(plain.length),
				EncoderChoice.Lifetime.LONG_BODY.bestShare, config);
		if (reservation == null) {
			this.busy.set(false);
			return;
		}
		renditions.put(triedName(coding), new byte[0]);
		this.thread.schedule(() -> {
			long begun = System.nanoTime();
			try (reservation) {
				byte[] best = coding.encodeBest(plain, config);
				if (best != null && best.length < sizeSoFar) {
					renditions.put(coding.name() + SUFFIX, best);
				}
			}
			catch (IOException | RuntimeException ex) {
				logger.warn("Failed to recompress a cached body in " + coding.name(), ex);
			}
			finally {
				int percent = config.get(CompressionSettings.RECOMPRESS_CPU_PERCENT);
				Schedulers.parallel()
					.schedule(() -> this.busy.set(false), (System.nanoTime() - begun) * (100 - percent) / percent,
							TimeUnit.NANOSECONDS);
			}
		});
	}

	@Override
	public void close() {
		this.thread.dispose();
	}

}
