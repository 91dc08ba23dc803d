package io.apachemod.mod.cache.internal.store.memory;

import java.nio.file.Path;

import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.internal.store.StoreContract;
import io.apachemod.testing.TestServer;

class MemoryStoreTests extends StoreContract {

	@Override
	protected TestServer start(Path directory) {
		return TestServer.start("apachemod.cache.enable: [mem]", Origin.class);
	}

}
