package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;

import io.apachemod.testing.Daemon;

@Tag("interop")
class RedisShapedPurgeInteropTests extends ShapedPurgeContract {

	private Daemon redis;

	@Override
	String settings(Path directory) {
		this.redis = Daemon.redis(directory);
		return """
				test.with: Redis
				spring.data.redis: { host: 127.0.0.1, port: %d }
				apachemod.cache: { enable: [redis], redis.timeout: 5s }
				""".formatted(this.redis.port());
	}

	@Override
	@AfterAll
	void stop() {
		super.stop();
		this.redis.close();
	}

}
