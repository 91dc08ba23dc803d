package io.apachemod.engine.internal.record;

import java.util.List;

import io.apachemod.config.Config;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.pool.Pool;
import io.apachemod.request.Server;

/** A host of one configuration. */
public record ServerRecord(Host host, boolean isVirtual, Pool pool) implements Server {

	@Override
	public List<String> names() {
		return this.host.names();
	}

	@Override
	public List<Config.Layer> sections() {
		return this.host.sections();
	}

	@Override
	public Config config() {
		return this.host.config();
	}

}
