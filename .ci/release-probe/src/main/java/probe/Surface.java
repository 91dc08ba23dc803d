package probe;

import java.io.IOException;
import java.io.InputStream;
import java.util.Set;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.beans.factory.annotation.AnnotatedBeanDefinition;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.Resource;

import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Setting;
import io.apachemod.engine.Inspector;

/** The names that an application's configuration, code and dashboards may hold. */
record Surface(ConfigurableApplicationContext context, Set<String> facts) {

	void observe() throws IOException {
		this.context.getBeansOfType(ModuleSettings.class)
			.values()
			.forEach((module) -> module.settings().forEach(this::setting));
		for (Resource metadata : this.context.getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
			metadata(metadata);
		}
		Inspector inspector = this.context.getBean(Inspector.class);
		inspector.modules().forEach((module) -> this.facts.add("name of the module " + module));
		inspector.filters()
			.forEach((side, filters) -> filters.keySet()
				.forEach((filter) -> this.facts.add("name of the " + side + " filter " + filter)));
		beans(this.context.getBeanFactory());
		this.context.getBean(MeterRegistry.class).forEachMeter((meter) -> meter(meter.getId()));
	}

	private void setting(Setting<?> setting) {
		String property = "property apachemod." + setting.property();
		setting.scopes().forEach((scope) -> this.facts.add(property + " in " + scope));
		setting.argumentNames().forEach((key) -> this.facts.add(property + " has the key " + key));
		for (String name : setting.directives()) {
			setting.scopes().forEach((scope) -> this.facts.add("directive " + name + " in " + scope));
			setting.overrides().forEach((kind) -> this.facts.add("directive " + name + " in .htaccess by " + kind));
		}
	}

	private void metadata(Resource resource) throws IOException {
		try (InputStream in = resource.getInputStream()) {
			JsonNode metadata = new JsonMapper().readTree(in);
			for (JsonNode property : metadata.path("properties")) {
				property(property, "in the metadata");
			}
			for (JsonNode hint : metadata.path("hints")) {
				hint.path("values").forEach((value) -> property(hint, "takes " + value.path("value")));
			}
		}
	}

	private void property(JsonNode property, String fact) {
		String name = property.path("name").asString();
		if (name.contains("apachemod")) {
			this.facts.add("property " + name + " " + fact);
		}
	}

	private void beans(ConfigurableListableBeanFactory beans) {
		for (String name : beans.getBeanDefinitionNames()) {
			// A configuration is named after its class, which is API only if it is public
			if (!name.startsWith("io.apachemod.") && origin(beans, name).startsWith("io.apachemod.")) {
				this.facts.add("bean " + name);
				for (String alias : beans.getAliases(name)) {
					this.facts.add("bean " + alias);
				}
			}
		}
	}

	private static String origin(ConfigurableListableBeanFactory beans, String name) {
		if (beans.getBeanDefinition(name) instanceof AnnotatedBeanDefinition definition
				&& definition.getFactoryMethodMetadata() != null) {
			return definition.getFactoryMethodMetadata().getDeclaringClassName();
		}
		Class<?> type = beans.getType(name);
		return (type != null) ? type.getName() : "";
	}

	private void meter(Meter.Id id) {
		if (id.getName().startsWith("apachemod")) {
			String meter = "meter " + id.getName();
			this.facts.add(meter + " is a " + id.getType() + " of " + id.getBaseUnit());
			id.getTags().forEach((tag) -> this.facts.add(meter + " has the tag " + tag.getKey() + "=" + tag.getValue()));
		}
	}

}
