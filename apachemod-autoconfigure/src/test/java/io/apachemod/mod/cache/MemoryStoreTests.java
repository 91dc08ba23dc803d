package io.apachemod.mod.cache;

import java.nio.file.Path;

import io.apachemod.testing.TestServer;

class MemoryStoreTests extends StoreContract {

	@Override
	TestServer start(Path directory) {
		return TestServer.start("apachemod.cache.enable: [mem]", Origin.class);
	}

}
