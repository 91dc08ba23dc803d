package io.apachemod.autoconfigure;

import java.time.Clock;
import java.util.List;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.Environment;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.CoreSettings;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Option;
import io.apachemod.engine.internal.Engine;
import io.apachemod.engine.internal.EngineInspector;
import io.apachemod.engine.internal.chain.ConfiguredFilters;
import io.apachemod.engine.internal.chain.FilterRegistry;
import io.apachemod.engine.internal.cycle.DefaultRequestCycle;
import io.apachemod.engine.internal.phase.BeanModules;
import io.apachemod.engine.internal.record.CanonicalName;
import io.apachemod.engine.internal.trace.RecentTraces;
import io.apachemod.engine.internal.transport.FlushInterval;
import io.apachemod.filter.FilterSource;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.HeaderParserHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.TranslateNameHook;
import io.apachemod.support.internal.request.PathSpelling;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the engine.
 */
@AutoConfiguration
@ConditionalOnApachemod
@Import({ DefaultHooksConfiguration.class, WebFluxConfiguration.class, ServletConfiguration.class,
		ServletCheckConfiguration.class, MvcControllerConfiguration.class })
public final class ApachemodAutoConfiguration {

	@Bean
	ModuleSettings apachemodCoreSettings() {
		return ModuleSettings.of(CoreSettings.ENABLED, CoreSettings.LIMIT_REQUEST_BODY, CoreSettings.DOCUMENT_ROOT,
				Option.SETTING, Engine.MONITOR_INTERVAL, DefaultRequestCycle.RECURSION_LIMIT, FlushInterval.SETTING);
	}

	@Bean
	ModuleSettings apachemodUrlSettings() {
		return ModuleSettings.of(PathSpelling.MERGE_SLASHES, PathSpelling.ENCODED_SLASHES, CanonicalName.SOURCE,
				CanonicalName.PHYSICAL_PORT);
	}

	@Bean
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet("use-canonical-name")
	TranslateNameHook apachemodOwnNameHook() {
		return CanonicalName::lookUp;
	}

	/** For the sections that are known only after map_to_storage. */
	@Bean
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet("use-canonical-name")
	HeaderParserHook apachemodOwnNameLateHook() {
		return CanonicalName::lookUp;
	}

	@Bean
	ModuleSettings apachemodFilterSettings(FilterRegistry filters) {
		return ConfiguredFilters.settings(filters);
	}

	@Bean
	FilterRegistry apachemodFilterRegistry(ObjectProvider<InputFilterDefinition> input,
			ObjectProvider<OutputFilterDefinition> output, ObjectProvider<FilterSource> sources) {
		return new FilterRegistry(input.orderedStream().toList(), output.orderedStream().toList(),
				sources.orderedStream().toList());
	}

	@Bean
	Modules apachemodModules(ConfigurableListableBeanFactory beans) {
		return new BeanModules(beans);
	}

	@Bean
	@Lazy(false)
	Engine apachemodEngine(Environment environment, List<ModuleSettings> settings, FilterRegistry filters,
			RecentTraces traces, ObjectProvider<Clock> clock, ConfigurableListableBeanFactory beans) {
		return new Engine(environment, settings, filters, traces, clock.getIfUnique(Clock::systemUTC), beans);
	}

	@Bean
	RecentTraces apachemodTraces() {
		return new RecentTraces();
	}

	@Bean
	ModuleSettings apachemodTraceSettings(RecentTraces traces) {
		return traces.settings();
	}

	@Bean
	EngineInspector apachemodInspector(Engine engine, RecentTraces traces, List<ModuleSettings> settings,
			ConfigurableListableBeanFactory beans) {
		return new EngineInspector(engine, traces, settings, beans);
	}

}
