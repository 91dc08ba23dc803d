package io.apachemod.mod.cache.internal.store.redis;

import java.nio.file.Path;
import java.util.List;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.data.redis.connection.RedisClusterConfiguration;
import org.springframework.data.redis.connection.RedisConfiguration;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.mod.cache.Purge;
import io.apachemod.testing.RedisServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

@Tag("interop")
class RedisClusterInteropTests extends RedisLayoutContract {

	@Override
	RedisServer start(Path directory) {
		return RedisServer.cluster(directory);
	}

	@Override
	RedisConfiguration connection() {
		return new RedisClusterConfiguration(List.of("127.0.0.1:" + this.redis.port()));
	}

	@ParameterizedTest
	@ValueSource(strings = { "{apachemod}:", "shop:", "shop:{eu}:" })
	void entriesSpreadOverTheNodes(String prefix) {
		this.store = open(prefix);
		putMany("/items?page=", 90, "red");
		assertThat(this.redis.callAll("KEYS", "*:url:*"))
			.allSatisfy((keys) -> assertThat((List<?>) keys).hasSizeGreaterThan(20));
		this.store.remove(Purge.tag("red")).block();
		assertThat(this.redis.keys("*:url:*")).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "{}:", "{shop:" })
	void prefixWithBrokenBracesIsRefused(String prefix) {
		assertThatExceptionOfType(InvalidConfigurationException.class).isThrownBy(() -> open(prefix))
			.withMessageContainingAll("cache.redis.key-prefix", prefix, "without braces");
	}

}
