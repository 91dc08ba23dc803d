package io.apachemod.mod.cache.internal.tiers;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;

/**
 * The bodies that are being read for a store further forward: each once, and not too
 * many.
 */
public final class ForwardCopies {

	private static final long MOST_BYTES = 32 * 1024 * 1024;

	private static final int MOST_REMEMBERED = 10_000;

	private final Map<String, Mono<ByteBuffer>> underWay = new ConcurrentHashMap<>();

	private final WriteBufferLimit room = new WriteBufferLimit(MOST_BYTES);

	private final Cache<String, Boolean> usedBefore = Caffeine.newBuilder()
		.maximumSize(MOST_REMEMBERED)
		.executor(Runnable::run)
		.build();

	/** Notes a use of a body, and tells whether there has been one before. */
	public boolean isUsedAgain(CacheEntry entry) {
		return this.usedBefore.asMap().put(entry.bodyId(), true) != null;
	}

	/**
	 * Joins the copying of a body, or begins it apart from any request.
	 * @param held the bytes that it holds meanwhile
	 * @param copying gives the work, or {@code null} if there is none to do
	 * @return what the work gives, or {@code null} if there is none or no room for it
	 */
	public @Nullable Mono<ByteBuffer> join(CacheEntry entry, long held, Supplier<@Nullable Mono<ByteBuffer>> copying) {
		Sinks.One<ByteBuffer> result = Sinks.one();
		AtomicReference<@Nullable Mono<ByteBuffer>> own = new AtomicReference<>();
		Mono<ByteBuffer> joined = this.underWay.computeIfAbsent(entry.bodyId(), (id) -> {
			if (!this.room.take(held)) {
				return null;
			}
			own.set(copying.get());
			if (own.get() == null) {
				this.room.giveBack(held);
				return null;
			}
			// A herd is not answered in one thread
			return result.asMono().publishOn(Schedulers.parallel());
		});
		Mono<ByteBuffer> work = own.get();
		if (work != null) {
			work.onErrorComplete().doFinally((signal) -> {
				this.underWay.remove(entry.bodyId());
				this.room.giveBack(held);
				result.tryEmitEmpty();
			}).subscribe(result::tryEmitValue);
		}
		return joined;
	}

}
