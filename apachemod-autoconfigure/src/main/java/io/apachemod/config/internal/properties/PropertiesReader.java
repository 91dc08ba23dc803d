package io.apachemod.config.internal.properties;

import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.stream.Stream;

import io.apachemod.config.Scope;
import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.config.internal.directives.DirectiveContext;
import io.apachemod.config.internal.directives.SectionOpener;
import io.apachemod.config.internal.scope.HostDraft;

/**
 * Reads the sections of the YAML spelling, or of the same properties from any other
 * source.
 */
public final class PropertiesReader {

	private static final List<String> IN_ANY_SECTION = List.of("locations", "directories", "files", "proxies",
			"conditions", "limits");

	private final Declarations declarations;

	private final PropertySettingsReader settings;

	public PropertiesReader(Declarations declarations) {
		this.declarations = declarations;
		this.settings = new PropertySettingsReader(declarations);
	}

	public void read(PropertyNode root, DirectiveContext context, HostDraft main) {
		readNames(root, context, main);
		readSection(root, context, main, "virtual-hosts", "server-name");
		for (PropertyNode item : mappings(root, "virtual-hosts")) {
			HostDraft named = new HostDraft(Scope.VIRTUAL_HOST);
			readNames(item, context, named);
			// The properties add to the file's virtual hosts of that name
			List<HostDraft> hosts = main.virtualHosts.stream()
				.filter((host) -> host.name != null && host.name.equals(named.name))
				.toList();
			for (HostDraft host : hosts.isEmpty() ? List.of(named) : hosts) {
				readSection(item, context.in(host.section), host, "server-name", "server-alias");
				host.extendedAt = item.place();
				host.aliases.addAll((host != named) ? named.aliases : List.of());
			}
			if (named.name == null) {
				throw item.invalid("A virtual host needs a 'server-name'.");
			}
			if (hosts.isEmpty()) {
				main.virtualHosts.add(named);
			}
		}
	}

	private static void readNames(PropertyNode node, DirectiveContext context, HostDraft host) {
		PropertyNode name = node.child("server-name");
		if (name != null && !name.isBlank()) {
			context.at(name.place()).attempt(() -> host.serverName(name.text().trim()));
		}
		PropertyNode aliases = node.child("server-alias");
		if (aliases != null) {
			aliases.words()
				.forEach((alias) -> host.aliases
					.add(context.at(aliases.place()).attempt(() -> HostDraft.hostName(alias))));
		}
	}

	private void readSection(PropertyNode node, DirectiveContext context, HostDraft host, String... ownKeys) {
		this.settings.read(node, context, Stream.concat(Stream.of(ownKeys), IN_ANY_SECTION.stream()).toList());
		readEach(node, "directories", context, host,
				(at, key) -> SectionOpener.directory(at, host, key.text(), key.is("match")), "path", "match");
		readEach(node, "files", context, host, (at, key) -> SectionOpener.files(at, key.text(), key.is("match")),
				"name", "match");
		readEach(node, "proxies", context, host,
				(at, key) -> SectionOpener.proxy(at, host, key.text(), key.is("match")), "url", "match");
		readEach(node, "locations", context, host,
				(at, key) -> SectionOpener.location(at, host, key.text(), key.is("match")), "path", "match");
		readEach(node, "limits", context, host, (at, key) -> at.limitedTo(key.words(), key.is("except")), "methods",
				"except");
		readEach(node, "conditions", context, host, (at, key) -> SectionOpener.branch(at,
				key.is("else") ? null : at.attempt(() -> this.declarations.condition(key.text(), at)), key.is("if")),
				"if", "else-if", "else");
	}

	/**
	 * Reads a list of sections, each of which has one of the keys to say what it is for.
	 */
	private void readEach(PropertyNode node, String list, DirectiveContext context, HostDraft host,
			BiFunction<DirectiveContext, PropertyNode, DirectiveContext> open, String... keys) {
		for (PropertyNode item : mappings(node, list)) {
			List<PropertyNode> given = Stream.of(keys).map(item::child).filter(Objects::nonNull).toList();
			if (given.size() != 1) {
				throw item.invalid("It needs either a '" + String.join("' or a '", keys) + "'.");
			}
			readSection(item, open.apply(context.at(given.get(0).place()), given.get(0)), host, keys);
		}
	}

	private static List<PropertyNode> mappings(PropertyNode node, String key) {
		PropertyNode list = node.child(key);
		List<PropertyNode> items = (list != null) ? list.items() : List.of();
		for (PropertyNode item : items) {
			if (item.children().isEmpty()) {
				throw item.invalid("It takes a list of mappings.");
			}
		}
		return items;
	}

}
