package io.apachemod.engine.internal;

import java.time.Clock;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.core.env.Environment;
import org.springframework.http.MediaTypeFactory;
import org.springframework.util.Assert;
import org.springframework.util.function.SingletonSupplier;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.ConfigurationReader;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.scope.IfCondition;
import io.apachemod.engine.Reloader;
import io.apachemod.engine.internal.chain.FilterRegistry;
import io.apachemod.engine.internal.cycle.DefaultRequestCycle;
import io.apachemod.engine.internal.phase.HookSorter;
import io.apachemod.engine.internal.phase.Phases;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.record.ServerRecord;
import io.apachemod.engine.internal.trace.RecentTraces;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.expr.Expression;
import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.MonitorHook;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PreConfigHook;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.AlwaysOnModule;
import io.apachemod.support.internal.request.ApplicationUpstream;

/** What all requests share: the configuration, the hooks and the filter definitions. */
public final class Engine implements Reloader, SmartInitializingSingleton, AutoCloseable {

	public static final Setting<Duration> MONITOR_INTERVAL = Setting
		.duration("monitor-interval", Duration.ofSeconds(10))
		.in(Scope.SERVER)
		.help("Time between the rounds of monitor hooks; 0 for none.");

	/** The default of log_transaction writes to it. */
	public static final Log REQUEST_LOG = LogFactory.getLog("io.apachemod.requests");

	private static final Log logger = LogFactory.getLog(Engine.class);

	private final Environment environment;

	private final Declarations declarations;

	private final FilterRegistry filters;

	private final RecentTraces traces;

	private final Clock clock;

	private final HookSorter hooks;

	private final SingletonSupplier<Phases> phases;

	private final ObjectProvider<AlwaysOnModule> alwaysOnModules;

	/** None where a hook of the user's is at work too. */
	private volatile @Nullable AlwaysOnModule alwaysOn;

	private volatile @Nullable LoadedConfiguration configuration;

	public Engine(Environment environment, List<ModuleSettings> settings, FilterRegistry filters, RecentTraces traces,
			Clock clock, ConfigurableListableBeanFactory beans) {
		this.traces = traces;
		this.environment = environment;
		this.declarations = new Declarations(settings, Engine::compile);
		this.filters = filters;
		this.clock = clock;
		this.hooks = new HookSorter(beans);
		this.alwaysOnModules = beans.getBeanProvider(AlwaysOnModule.class);
		// Late, so that a hook may depend on any bean, the web infrastructure's too
		this.phases = SingletonSupplier.of(() -> new Phases(this.hooks, this.declarations));
	}

	private static IfCondition compile(String source, Directive line) {
		Expression expression = Expression.condition(source, line);
		return new IfCondition((request) -> expression.test((Request) request), expression.blocks());
	}

	@Override
	public void afterSingletonsInstantiated() {
		// Each reads a file on first use, which must not be on an event loop
		MediaTypeFactory.getMediaType("page.html");
		HtmlUtils.htmlEscape("");
		Objects.requireNonNull(ZoneId.systemDefault().getRules());
		this.alwaysOn = this.phases.obtain().hasUsersHooks() ? null : this.alwaysOnModules.getIfUnique();
		reload();
	}

	@Override
	public synchronized void reload() {
		Pool pool = Pool.create();
		try {
			this.hooks.sorted(PreConfigHook.class).forEach((hook) -> hook.preConfig(pool));
			LoadedConfiguration next = new LoadedConfiguration(
					ConfigurationReader.read(this.environment, this.declarations), pool, this.phases.obtain()::anySet);
			List<Server> servers = next.servers();
			this.filters.check(servers.get(0).config());
			this.hooks.sorted(PostConfigHook.class).forEach((hook) -> hook.postConfig(servers));
			this.hooks.sorted(ChildInitHook.class).forEach((hook) -> hook.childInit(servers.get(0)));
			monitor(next, servers.get(0));
			replace(next);
		}
		catch (RuntimeException ex) {
			pool.destroy();
			throw ex;
		}
	}

	/** Reads the configuration and reports on it, but does not put it to work. */
	public ConfigurationCheck check() {
		return ConfigurationCheck.run(this.hooks,
				(skipped) -> ConfigurationReader.read(this.environment, this.declarations, skipped), this.filters);
	}

	private void monitor(LoadedConfiguration configuration, Server main) {
		List<MonitorHook> monitors = this.hooks.sorted(MonitorHook.class);
		long interval = main.config().get(MONITOR_INTERVAL).toNanos();
		if (monitors.isEmpty() || interval == 0) {
			return;
		}
		Disposable rounds = Schedulers.boundedElastic().schedulePeriodically(() -> {
			for (MonitorHook hook : (this.configuration == configuration) ? monitors : List.<MonitorHook>of()) {
				try {
					hook.monitor(main);
				}
				catch (RuntimeException ex) {
					logger.error("A MonitorHook failed", ex);
				}
			}
		}, interval, interval, TimeUnit.NANOSECONDS);
		main.pool().onEnd(rounds::dispose);
	}

	private void replace(@Nullable LoadedConfiguration next) {
		LoadedConfiguration old = this.configuration;
		this.configuration = next;
		if (old != null) {
			old.release();
		}
	}

	/**
	 * Begins a request; its pool ends when the cycle has {@link RequestCycle#run run}.
	 */
	public RequestCycle begin(Transport transport) {
		return beginTraced(transport);
	}

	/**
	 * Puts off the cycle of a request that no phase can affect.
	 * @return {@code null} for any other request
	 */
	public @Nullable DeferredCycle defer(AlwaysOnModule.Headers request) {
		LoadedConfiguration configuration = this.configuration;
		AlwaysOnModule module = this.alwaysOn;
		return (configuration != null && !configuration.hasSettings() && module != null && !REQUEST_LOG.isDebugEnabled()
				&& module.leavesRequest(request) && configuration.retain())
						? new DeferredCycle(this, configuration, module, request) : null;
	}

	private DefaultRequestCycle beginTraced(Transport transport) {
		DefaultRequestCycle cycle = newCycle(transport);
		RequestRecord request = cycle.request();
		request.traceRecorder(this.traces.begin(request, request::traceFilters));
		return cycle;
	}

	/** Finds the settings of a request that is not going to be served, and reads them. */
	<T> Mono<T> locate(Transport transport, Function<Request, T> read) {
		return Mono.using(() -> newCycle(transport).request(), (request) -> Mono.defer(() -> {
			request.normalisePath();
			return this.phases.obtain().locate(request).resolve();
		}).map((located) -> read.apply(request)), (request) -> request.pool().destroy());
	}

	private DefaultRequestCycle newCycle(Transport transport) {
		LoadedConfiguration configuration;
		do {
			configuration = this.configuration;
			Assert.state(configuration != null, "apachemod is not running");
		}
		while (!configuration.retain());
		return newCycle(configuration, transport);
	}

	/** The cycle releases the configuration, which the caller has retained. */
	DefaultRequestCycle newCycle(LoadedConfiguration configuration, Transport transport) {
		Pool pool = Pool.create();
		pool.onEnd(configuration::release);
		ServerRecord server = configuration.serverFor(transport);
		return new DefaultRequestCycle(transport, this.phases.obtain(), this::beginTraced,
				(actions) -> new RequestRecord(transport, server, pool, this.filters, this.clock, actions));
	}

	/** Tells whether the configuration sets anything, for any host or path. */
	public boolean hasSettings() {
		LoadedConfiguration configuration = this.configuration;
		return configuration != null && configuration.hasSettings();
	}

	/** Tells whether the configuration stands in front of the application. */
	public boolean isFront() {
		LoadedConfiguration configuration = this.configuration;
		return configuration != null && ApplicationUpstream.isFront(configuration.mainConfig());
	}

	/** Asks that of an engine which is not made yet when the web server is. */
	public static BooleanSupplier isFront(ObjectProvider<Engine> engines) {
		Supplier<Engine> engine = SingletonSupplier.of(engines::getObject);
		return () -> engine.get().isFront();
	}

	long requestsInFlight() {
		LoadedConfiguration configuration = this.configuration;
		return (configuration != null) ? configuration.requests() : 0;
	}

	Map<String, Map<String, String>> describeFilters(Config config) {
		return this.filters.describe(config);
	}

	@Override
	public synchronized void close() {
		replace(null);
	}

}
