package io.apachemod.mod.cache.internal.store.redis;

import java.lang.reflect.Field;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.cluster.RedisClusterClient;

import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;

/**
 * Connects as the application's factory does, and on its threads. With a connection of
 * its own, the cache can connect anew at any time, and its bodies hold up none of the
 * application's commands.
 */
final class OwnConnectionFactory extends LettuceConnectionFactory {

	/** The driver waits as long for a server's greeting as for a command. */
	private static final Duration SHORTEST_TIMEOUT = Duration.ofSeconds(5);

	/** The driver warns of each node that a refresh cannot reach. */
	private static final Duration BETWEEN_REFRESHES = Duration.ofSeconds(3);

	private final LettuceConnectionFactory model;

	private volatile long refreshedAt = System.nanoTime();

	private OwnConnectionFactory(LettuceConnectionFactory model, RedisConfiguration servers, Duration timeout) {
		super(servers, copy(model.getClientConfiguration(), timeout));
		this.model = model;
	}

	/**
	 * Returns the application's own factory if it is not of a kind that can be copied.
	 */
	static ReactiveRedisConnectionFactory like(ReactiveRedisConnectionFactory factory, Duration timeout) {
		// No getter tells a master with static replicas from the default of localhost
		Field field = ReflectionUtils.findField(LettuceConnectionFactory.class, "configuration");
		if (factory.getClass() != LettuceConnectionFactory.class || field == null || !field.trySetAccessible()) {
			return factory;
		}
		LettuceConnectionFactory model = (LettuceConnectionFactory) factory;
		OwnConnectionFactory own = new OwnConnectionFactory(model,
				(ReflectionUtils.getField(field, model) instanceof RedisConfiguration servers) ? servers
						: model.getStandaloneConfiguration(),
				Collections.max(List.of(SHORTEST_TIMEOUT, timeout.multipliedBy(4))));
		own.start();
		return own;
	}

	/** It never reads from a replica, which may not have had a purge yet. */
	private static LettuceClientConfiguration copy(LettuceClientConfiguration model, Duration timeout) {
		LettuceClientConfiguration.LettuceClientConfigurationBuilder copy = LettuceClientConfiguration.builder()
			.commandTimeout(timeout)
			.shutdownTimeout(model.getShutdownTimeout())
			.shutdownQuietPeriod(model.getShutdownQuietPeriod());
		model.getClientResources().ifPresent(copy::clientResources);
		model.getClientOptions().ifPresent(copy::clientOptions);
		model.getClientName().ifPresent(copy::clientName);
		model.getRedisCredentialsProviderFactory().ifPresent(copy::redisCredentialsProviderFactory);
		if (model.isUseSsl()) {
			LettuceClientConfiguration.LettuceSslClientConfigurationBuilder ssl = copy.useSsl()
				.verifyPeer(model.getVerifyMode());
			if (model.isStartTls()) {
				ssl.startTls();
			}
		}
		return copy.build();
	}

	void onConnected(Runnable action) {
		getRequiredNativeClient().addListener(new RedisConnectionStateListener() {

			@Override
			public void onRedisConnected(RedisChannelHandler<?, ?> connection, SocketAddress address) {
				action.run();
			}

		});
	}

	/** Closes the connection, and asks a cluster for its nodes again. It blocks. */
	void reset() {
		resetConnection();
		long now = System.nanoTime();
		if (now - this.refreshedAt > BETWEEN_REFRESHES.toNanos() && this.model.isRunning()
				&& getNativeClient() instanceof RedisClusterClient cluster) {
			this.refreshedAt = now;
			cluster.refreshPartitions();
		}
	}

}
