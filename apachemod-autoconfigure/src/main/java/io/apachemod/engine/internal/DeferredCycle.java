package io.apachemod.engine.internal;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.support.internal.request.AlwaysOnModule;

/**
 * A request that has begun under a configuration with no setting and no hook of the
 * user's. No phase can affect it, so its cycle may begin as late as its response, or
 * never. It holds that configuration until it is closed.
 */
public final class DeferredCycle implements AutoCloseable {

	private final Engine engine;

	private final LoadedConfiguration configuration;

	private final AlwaysOnModule module;

	private final AlwaysOnModule.Headers request;

	private boolean holding = true;

	DeferredCycle(Engine engine, LoadedConfiguration configuration, AlwaysOnModule module,
			AlwaysOnModule.Headers request) {
		this.engine = engine;
		this.configuration = configuration;
		this.module = module;
		this.request = request;
	}

	/** See {@link AlwaysOnModule#varyOfUnfiltered}. */
	public @Nullable String varyOfUnfiltered(AlwaysOnModule.Headers response, long length) {
		return this.module.varyOfUnfiltered(this.configuration.mainConfig(), this.request, response, length);
	}

	/** Begins the cycle after all, which takes over the hold on the configuration. */
	public RequestCycle begin(Transport transport) {
		Assert.state(this.holding, "The request has ended");
		this.holding = false;
		return this.engine.newCycle(this.configuration, transport);
	}

	@Override
	public void close() {
		if (this.holding) {
			this.holding = false;
			this.configuration.release();
		}
	}

}
