package io.apachemod.test;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.context.annotation.Configurations;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.context.annotation.AnnotatedBeanDefinitionReader;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.env.MapPropertySource;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.InsertFilterHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.request.Request;

/** An application of a module and the built-in ones, which runs one request at a time. */
final class ModuleApplication {

	private final GenericApplicationContext context;

	private final Hooks hooks = new Hooks();

	private final HttpHandler application;

	ModuleApplication(Class<?> module, String... properties) {
		Map<String, Object> settings = parse(properties);
		WebStack stack = WebStack.choose(settings.get("spring.main.web-application-type"));
		this.context = stack.createContext();
		this.context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("test", settings));
		// As SpringApplication does, so that 5s is a Duration
		this.context.getEnvironment().setConversionService(new ApplicationConversionService());
		this.context.getBeanFactory().setConversionService(ApplicationConversionService.getSharedInstance());
		AnnotatedBeanDefinitionReader configurations = new AnnotatedBeanDefinitionReader(this.context);
		configurations.register(module);
		configurations.register(builtInModules());
		this.context.registerBean("moduleTesterHooks", Hooks.class, () -> this.hooks);
		this.context.refresh();
		this.application = stack.connect(this.context);
	}

	private static Map<String, Object> parse(String... properties) {
		Map<String, Object> parsed = new LinkedHashMap<>();
		Arrays.stream(properties).map((property) -> property.split("=", 2)).forEach((parts) -> {
			Assert.isTrue(parts.length == 2, () -> "Write the property '" + parts[0] + "' as name=value");
			parsed.put(parts[0].strip(), parts[1].strip());
		});
		return parsed;
	}

	private static Class<?>[] builtInModules() {
		return Configurations.getClasses(AutoConfigurations.of(ImportCandidates.load(AutoConfiguration.class, null)
			.getCandidates()
			.stream()
			.filter((name) -> name.startsWith("io.apachemod."))
			.map((name) -> ClassUtils.resolveClassName(name, null))
			.toArray(Class<?>[]::new)));
	}

	synchronized Answer run(TestedRequest tested, ServerHttpRequest request) {
		this.hooks.tested = tested;
		try {
			return tested.run(this.application, request);
		}
		finally {
			this.hooks.tested = null;
		}
	}

	void close() {
		this.context.close();
	}

	/** Gives the test its request. Subrequests and redirects are left to the module. */
	private static final class Hooks implements PostReadRequestHook, InsertFilterHook, HandlerHook, Ordered {

		private volatile @Nullable TestedRequest tested;

		@Override
		public int getOrder() {
			return Ordered.HIGHEST_PRECEDENCE;
		}

		@Override
		public Outcome postReadRequest(Request request) {
			TestedRequest tested = testOf(request);
			if (tested != null) {
				tested.watch(request);
			}
			return Outcome.DECLINED;
		}

		@Override
		public void insertFilters(Request request) {
			TestedRequest tested = testOf(request);
			if (tested != null) {
				tested.placing.accept(request);
			}
		}

		@Override
		public Outcome handle(Request request) {
			TestedRequest tested = testOf(request);
			return (tested != null && tested.handling != null) ? Outcome.after(tested.handling.apply(request))
					: Outcome.DECLINED;
		}

		private @Nullable TestedRequest testOf(Request request) {
			return (request.main() == null && request.prev() == null) ? this.tested : null;
		}

	}

}
