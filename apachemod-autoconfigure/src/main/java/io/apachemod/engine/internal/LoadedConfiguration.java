package io.apachemod.engine.internal;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;

import io.apachemod.config.Config;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.config.internal.scope.Hosts;
import io.apachemod.engine.internal.record.ServerRecord;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.pool.Pool;
import io.apachemod.request.Server;

/**
 * One reading of the configuration. Its pool ends when it has been replaced and its last
 * request has ended.
 */
final class LoadedConfiguration {

	private final Hosts hosts;

	private final Pool pool;

	private final Map<Host, ServerRecord> servers = new LinkedHashMap<>();

	private final AtomicLong users = new AtomicLong(1);

	private final Config mainConfig;

	private final boolean hasSettings;

	/**
	 * @param anySet tells whether settings have any value of the user's
	 */
	LoadedConfiguration(Hosts hosts, Pool pool, Predicate<Config> anySet) {
		this.hosts = hosts;
		this.pool = pool;
		hosts.all().forEach((host) -> this.servers.put(host, new ServerRecord(host, host != hosts.main(), pool)));
		this.mainConfig = servers().get(0).config();
		this.hasSettings = this.servers.size() > 1 || hosts.main().hasSections() || anySet.test(this.mainConfig);
	}

	List<Server> servers() {
		return List.copyOf(this.servers.values());
	}

	Config mainConfig() {
		return this.mainConfig;
	}

	boolean hasSettings() {
		return this.hasSettings;
	}

	ServerRecord serverFor(Transport transport) {
		RequestHead head = transport.head();
		return Objects.requireNonNull(this.servers.get(this.hosts.select(head.host(),
				() -> transport.connection().localAddress(), head.scheme().equals("https"))));
	}

	/** While this is the current one. */
	long requests() {
		return this.users.get() - 1;
	}

	/** Fails if the pool has ended. */
	boolean retain() {
		return this.users.getAndUpdate((count) -> (count > 0) ? count + 1 : 0) > 0;
	}

	void release() {
		if (this.users.decrementAndGet() == 0) {
			this.pool.destroy();
		}
	}

}
