package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;

import io.apachemod.testing.RedisServer;

@Tag("interop")
class RedisShapedPurgeInteropTests extends ShapedPurgeContract {

	private RedisServer redis;

	@Override
	String settings(Path directory) {
		this.redis = RedisServer.cluster(directory);
		return this.redis.settings() + """
				test.with: Redis
				apachemod.cache: { enable: [redis], redis.timeout: 5s }
				""";
	}

	@Override
	@AfterAll
	void stop() {
		super.stop();
		this.redis.close();
	}

}
