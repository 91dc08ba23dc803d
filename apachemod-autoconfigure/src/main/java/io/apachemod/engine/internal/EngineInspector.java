package io.apachemod.engine.internal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.scope.SectionOrigin;
import io.apachemod.engine.Inspector;
import io.apachemod.engine.internal.phase.HookSorter;
import io.apachemod.engine.internal.phase.Phase;
import io.apachemod.engine.internal.trace.RecentTraces;
import io.apachemod.engine.internal.trace.SecretMasking;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.AuthCheckerHook;
import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.MapToStorageHook;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.hook.StatusHook;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.pool.Pool;
import io.apachemod.request.Server;

/**
 * Looks into the engine and the beans that it runs. It also says at start-up what there
 * is.
 */
public final class EngineInspector implements Inspector, ChildInitHook {

	private static final Log logger = LogFactory.getLog("io.apachemod");

	private static final List<Class<?>> PHASES = List.of(PreConnectionHook.class, PostReadRequestHook.class,
			QuickHandlerHook.class, TranslateNameHook.class, MapToStorageHook.class, HeaderParserHook.class,
			AccessCheckerHook.class, CheckUserIdHook.class, AuthCheckerHook.class, TypeCheckerHook.class,
			FixupsHook.class, InsertFilterHook.class, HandlerHook.class, LogTransactionHook.class);

	private final Engine engine;

	private final RecentTraces traces;

	private final List<ModuleSettings> settings;

	private final Map<String, List<String>> hooks = new LinkedHashMap<>();

	private final HookSorter sorter;

	private volatile List<StatusHook> reporters = List.of();

	private volatile Map<String, Map<String, String>> filters = Map.of();

	public EngineInspector(Engine engine, RecentTraces traces, List<ModuleSettings> settings,
			ConfigurableListableBeanFactory beans) {
		this.engine = engine;
		this.traces = traces;
		this.settings = settings;
		this.sorter = new HookSorter(beans);
	}

	@Override
	public void childInit(Server main) {
		if (this.hooks.isEmpty()) {
			PHASES.forEach((phase) -> this.hooks.put(Phase.nameOf(phase),
					List.copyOf(this.sorter.sortedByName(phase).keySet())));
			this.reporters = this.sorter.sorted(StatusHook.class);
		}
		this.filters = this.engine.describeFilters(main.config());
		String file = main.config().get(Declarations.CONFIG_FILE);
		List<String> own = this.hooks.values()
			.stream()
			.flatMap(List::stream)
			.filter((bean) -> !HookSorter.hasBuiltInName(bean))
			.distinct()
			.toList();
		logger.info("apachemod has read " + (file.isEmpty() ? "" : file + " and ")
				+ "the application's properties. The application's hooks: "
				+ (own.isEmpty() ? "none" : String.join(", ", own)));
		logger.info("In use: " + figures().keySet()
			.stream()
			.filter((heading) -> !heading.equals("engine"))
			.collect(Collectors.joining(", ")));
	}

	@Override
	public List<String> modules() {
		return this.settings.stream().flatMap((module) -> module.names().stream()).sorted().toList();
	}

	@Override
	public Map<String, List<String>> hooks() {
		return Collections.unmodifiableMap(this.hooks);
	}

	@Override
	public Map<String, Map<String, String>> filters() {
		return this.filters;
	}

	@Override
	public Mono<Settings> settings(String url) {
		return Mono
			.using(Pool::create,
					(pool) -> this.engine.locate(new InspectionTransport(url, pool),
							(request) -> new Settings(request.rawPath(), SecretMasking.inSections(request.config()),
									valuesOf(request.config()))),
					Pool::destroy)
			.onErrorMap(ResponseStatusException.class,
					(ex) -> new IllegalArgumentException("The URL is refused with " + ex.getMessage(), ex));
	}

	private static Map<String, List<Line>> valuesOf(Config config) {
		Map<String, List<Line>> values = new TreeMap<>();
		for (Config.Layer layer : config.layers()) {
			((SectionOrigin) layer).forEachLine(
					(setting, line) -> values.computeIfAbsent(setting.property(), (absent) -> new ArrayList<>())
						.add(new Line(
								((setting.directives().size() > 1) ? line.name() + " " : "")
										+ SecretMasking.inSetting(setting.property(), textOf(line)),
								line.context().place())));
		}
		return values;
	}

	private static String textOf(Directive line) {
		return line.children().isEmpty() ? line.raw()
				: line.raw() + line.children()
					.stream()
					.map((child) -> (child.name() + " " + textOf(child)).strip())
					.collect(Collectors.joining("; ", "{ ", " }"));
	}

	@Override
	public Map<String, Map<String, ?>> figures() {
		Map<String, Map<String, ?>> figures = new LinkedHashMap<>();
		figures.put("engine",
				new TreeMap<>(Map.of("requests", this.engine.requestsInFlight(), "pools", Pool.countAlive())));
		this.reporters.forEach((reporter) -> figures.putAll(reporter.status()));
		return figures;
	}

	@Override
	public List<Trace> traces() {
		return this.traces.last();
	}

}
