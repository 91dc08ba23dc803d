package io.apachemod.mod.cache.internal.link;

import java.util.function.Supplier;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.store.Trust;

/**
 * The driver reconnects unseen, perhaps to a Redis that has lost purges. What comes over
 * a new connection is used only once the log has been checked.
 */
record SharedTrust(PurgeLink link) implements Trust {

	/** That is known only when the answer has come. */
	@Override
	public boolean isWhole() {
		return false;
	}

	@Override
	public boolean isLost() {
		return false;
	}

	@Override
	public Mono<CacheStore.Found> sift(Supplier<Mono<CacheStore.Found>> lookup) {
		long before = this.link.connections();
		boolean checked = this.link.isChecked(before);
		return lookup.get().flatMap((found) -> {
			long now = this.link.connections();
			return (found.entries().isEmpty() || (checked && now == before)) ? Mono.just(found) : this.link.catchUp()
				.then(Mono.defer(() -> this.link.isChecked(now) ? lookup.get() : Mono.empty()));
		});
	}

}
