package io.apachemod.config;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

import io.apachemod.config.internal.directives.ReaderSettings;

/** Every property of the library, by module. */
final class Catalog {

	private static final String CORE = "core";

	private static final String MODULES = "io.apachemod.mod.";

	/** These are read only so that the start-up notice can name them. */
	private static final Set<String> WITHOUT_EFFECT = Set.of("index-options");

	/** The keys that open scopes. They are the reader's grammar, and no settings. */
	static final List<Property> STRUCTURE = List.of(
			new Property("server-name", List.of("ServerName"), Property.TEXT, "", "Text", List.of(),
					Set.of(Scope.SERVER, Scope.VIRTUAL_HOST), Set.of(), "The host name of the server."),
			new Property("server-alias", List.of("ServerAlias"), Property.TEXTS, "", "Words", List.of(),
					Set.of(Scope.VIRTUAL_HOST), Set.of(), "More names of a virtual host, which may have wildcards."),
			sections("virtual-hosts", List.of("VirtualHost"),
					"Settings for a host, each with a server-name and perhaps a server-alias.", Scope.SERVER),
			sections("directories", List.of("Directory", "DirectoryMatch"),
					"Settings for the files in and below a directory, each with a path or a match.", Scope.SERVER,
					Scope.VIRTUAL_HOST),
			sections("files", List.of("Files", "FilesMatch"), "Settings for file names, each with a name or a match.",
					Scope.SERVER, Scope.VIRTUAL_HOST, Scope.DIRECTORY),
			sections("locations", List.of("Location", "LocationMatch"),
					"Settings for the paths of URLs, each with a path or a match.", Scope.SERVER, Scope.VIRTUAL_HOST),
			sections("proxies", List.of("Proxy", "ProxyMatch"),
					"Settings for the requests that go to some upstreams, each with a url or a match.", Scope.SERVER,
					Scope.VIRTUAL_HOST),
			sections("conditions", List.of("If", "ElseIf", "Else"),
					"Settings that hold where an expression does, each with an if, an else-if or an else.",
					Scope.values()),
			sections("limits", List.of("Limit", "LimitExcept"),
					"Access rules for some methods only, each with methods or except.", Scope.values()));

	private final Map<String, List<Setting<?>>> settings = new TreeMap<>(
			Comparator.comparing((String module) -> !module.equals(CORE)).thenComparing(Comparator.naturalOrder()));

	Catalog(ConfigurableListableBeanFactory beans) {
		ReaderSettings.all().forEach((setting) -> add(CORE, setting));
		beans.getBeansOfType(ModuleSettings.class).forEach((name, module) -> {
			String home = beans.getType(beans.getBeanDefinition(name).getFactoryBeanName()).getPackageName();
			module.settings()
				.forEach((setting) -> add(home.startsWith(MODULES) ? home.substring(MODULES.length()) : CORE, setting));
		});
	}

	private static Property sections(String name, List<String> directives, String help, Scope... scopes) {
		return new Property(name, directives, Property.MAPPINGS, "", "Mappings", List.of(), Set.of(scopes), Set.of(),
				help);
	}

	private void add(String module, Setting<?> setting) {
		this.settings.computeIfAbsent(module, (absent) -> new ArrayList<>()).add(setting);
	}

	List<Setting<?>> settings() {
		return this.settings.values().stream().flatMap(List::stream).toList();
	}

	Map<String, List<Property>> byModule() {
		Map<String, List<Property>> modules = new LinkedHashMap<>();
		modules.put("sections", STRUCTURE);
		this.settings.forEach((module, declared) -> modules.put(module,
				declared.stream()
					.filter((setting) -> !WITHOUT_EFFECT.contains(setting.property()))
					.map(Property::of)
					.sorted(Comparator.comparing(Property::name))
					.toList()));
		return modules;
	}

}
