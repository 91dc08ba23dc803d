package io.apachemod.mod.cache.internal.quota;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.store.disk.DiskSettings;
import io.apachemod.mod.cache.internal.store.disk.DiskStore;
import io.apachemod.mod.cache.internal.store.memory.MemorySettings;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.mod.cache.internal.store.memory.OpenFileStore;

/**
 * How much of one store is for users.
 *
 * @param total the bytes of all users together
 * @param leastCost what an entry counts as, where the store holds only so many
 */
record UserLimits(long total, long leastCost) {

	static final int MOST_URLS_OF_ONE_USER = 1000;

	private static final int SHARES = 4;

	/** The heap that the books of one store may take. */
	private static final double BOOKS = 32 * 1024 * 1024;

	/** What a line in them takes beside its key, if it is its user's only one. */
	private static final int LINE = 600;

	private static final int OPEN_FILES = 1000;

	static UserLimits of(String store, Config config) {
		long total = config.isSet(CacheSettings.PER_USER_SIZE) ? config.get(CacheSettings.PER_USER_SIZE).toBytes()
				: switch (store) {
					case MemoryStore.NAME -> config.get(MemorySettings.SIZE).toBytes() / 2;
					case DiskStore.NAME -> config.get(DiskSettings.SIZE).toBytes() / 2;
					default -> config.get(CacheSettings.PER_USER_SIZE).toBytes();
				};
		int configured = config.get(MemorySettings.MAX_OBJECT_COUNT);
		int objects = switch (store) {
			case MemoryStore.NAME -> configured;
			case OpenFileStore.NAME -> (configured > 0) ? configured : OPEN_FILES;
			default -> 0;
		};
		return new UserLimits(total, (objects > 0) ? Math.min(2 * total / objects, total / SHARES) : 0);
	}

	long ofOneUser() {
		return this.total / SHARES;
	}

	/**
	 * A small entry counts as a larger one, so that the total bounds their number too.
	 */
	long costOf(CacheEntry entry) {
		long bytes = entry.length() + 2L * entry.key().length() + CacheEntries.responseOf(entry).weight();
		long inTheBooks = (long) (this.total * ((LINE + entry.key().length()) / BOOKS));
		return Math.max(bytes, Math.max(inTheBooks, this.leastCost));
	}

}
