package io.apachemod.mod.proxy.internal.worker;

import java.util.List;
import java.util.Objects;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * The lines that declare upstreams. They hold for their whole server, wherever they
 * stand.
 */
public final class WorkerSettings {

	public static final Setting<List<Line>> SET = Setting
		.rules("proxy.set", WorkerSettings::parseSet, "url", "parameters")
		.directive("ProxySet")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.DIRECTORY, Scope.LOCATION, Scope.PROXY)
		.help("Parameters of upstreams and balancers, each 'url key=value...'. In a section for one, without the URL.");

	public static final Setting<List<Membership>> MEMBERS = Setting
		.rules("proxy.balancer-member", WorkerSettings::parseMember, "balancer", "url", "parameters")
		.directive("BalancerMember")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.DIRECTORY, Scope.LOCATION, Scope.PROXY)
		.help("The members of balancers, each 'balancer://name url [key=value...]'. In a section for one, without its name.");

	public static final Setting<Boolean> INHERIT = Setting.flag("proxy.balancer-inherit", true)
		.directive("BalancerInherit")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether a virtual host has the main server's balancers and ProxySet lines.");

	private WorkerSettings() {
	}

	private static Line parseSet(Directive line) {
		boolean named = line.expect(1, "[url] key=value...").get(0).matches("\\w+://.*");
		String url = named ? line.get(0) : sectionUrl(line);
		Assert.isTrue(url.matches("\\w+://[^/*?\\\\]+(/[^*?\\\\]*)?"),
				"It needs the URL of one upstream or balancer. Write it as: ProxySet url key=value...");
		return new Line(new Worker(url, Parameters.read(line, line.from(named ? 1 : 0), Parameters.Subject.of(url))),
				line.context());
	}

	private static Membership parseMember(Directive line) {
		boolean named = Worker.balancerOf(line.expect(1, "[balancer://name] url [key=value...]").get(0)) != null;
		String balancer = Worker.balancerOf(named ? line.get(0) : sectionUrl(line));
		if (balancer == null || (named && line.size() == 1)) {
			throw new IllegalArgumentException(
					"Write it in a <Proxy balancer://name>, or as: BalancerMember balancer://name url [key=value...]");
		}
		int url = named ? 1 : 0;
		return new Membership(balancer,
				new Worker(line.get(url), Parameters.read(line, line.from(url + 1), Parameters.Subject.MEMBER)),
				line.context());
	}

	private static String sectionUrl(Directive line) {
		return (line.context().scope() == Scope.PROXY)
				? StringUtils.trimTrailingCharacter(Objects.toString(line.context().path(), ""), '*') : "";
	}

	/** One ProxySet line. */
	public record Line(Worker worker, Directive.Context context) {
	}

	/**
	 * One BalancerMember line.
	 *
	 * @param balancer as {@code balancer://name}
	 */
	public record Membership(String balancer, Worker worker, Directive.Context context) {
	}

}
