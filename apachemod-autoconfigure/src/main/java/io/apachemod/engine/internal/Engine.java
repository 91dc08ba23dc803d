package io.apachemod.engine.internal;

import java.time.Clock;

import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.function.SingletonSupplier;

import io.apachemod.config.internal.Host;
import io.apachemod.config.internal.Hosts;
import io.apachemod.pool.Pool;

/** What all requests share: the configuration, the hooks and the filter definitions. */
public final class Engine implements SmartInitializingSingleton, AutoCloseable {

	private final Hosts hosts;

	private final FilterRegistry filters;

	private final Clock clock;

	private final SingletonSupplier<Phases> phases;

	private final Pool pool = Pool.create();

	public Engine(Hosts hosts, FilterRegistry filters, Clock clock, ConfigurableListableBeanFactory beans) {
		this.hosts = hosts;
		this.filters = filters;
		this.clock = clock;
		// Late, so that a hook may depend on any bean, the web infrastructure's too
		this.phases = SingletonSupplier.of(() -> new Phases(new HookSorter(beans)));
	}

	@Override
	public void afterSingletonsInstantiated() {
		this.phases.obtain();
	}

	/**
	 * Begins a request; its pool ends when the cycle has {@link RequestCycle#run run}.
	 */
	public RequestCycle begin(Transport transport) {
		Host host = this.hosts.named(transport.head().host());
		ServerRecord server = new ServerRecord(host, host != this.hosts.main(), this.pool);
		return new RequestCycle(new RequestRecord(transport, server, this.filters, this.clock.instant()),
				this.phases.obtain(), transport);
	}

	@Override
	public void close() {
		this.pool.destroy();
	}

}
