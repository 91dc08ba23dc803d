package io.apachemod.mod.cache.internal.link;

import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Says how far a store that outlasts a configuration has followed the log. */
public interface Bookmark {

	/** Gives nothing if the store may have missed any purge. */
	Mono<PurgeLog.Position> read();

	void write(PurgeLog.Position position);

	/** Returns one that lasts as long as the process. */
	static Bookmark inMemory() {
		AtomicReference<PurgeLog.@Nullable Position> kept = new AtomicReference<>();
		return new Bookmark() {

			@Override
			public Mono<PurgeLog.Position> read() {
				return Mono.justOrEmpty(kept.get());
			}

			@Override
			public void write(PurgeLog.Position position) {
				kept.set(position);
			}

		};
	}

}
