package io.apachemod.mod.proxy;

import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Setting;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.mod.proxy.internal.worker.WorkerSettings;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.PathSpelling;
import io.apachemod.support.internal.request.ProxyHandover;

/** What start-up asks of the upstreams that a configuration names, and for them. */
final class UpstreamChecks {

	private UpstreamChecks() {
	}

	/**
	 * Refuses upstreams that cannot be reached, once it is known which are the
	 * application.
	 */
	static void check(List<ProxyPass> lines, Config server) {
		for (ProxyPass line : lines) {
			if (ApplicationUpstream.covers(server, line.url()) || Worker.balancerOf(line.url()) != null) {
				UpstreamUrl.requireWritten(line.url().replaceFirst("^\\w+", "http"));
				skipForApplication(line.worker(), line.context(), server);
			}
			else if (!line.isExclusion()) {
				ProxyHandover.requireReachable(line.url());
				UpstreamUrl.requireWritten(line.url());
			}
		}
	}

	static void checkSets(List<WorkerSettings.Line> lines, Config server) {
		lines.forEach((line) -> skipForApplication(line.worker(), line.context(), server));
	}

	/** A request in process has no connection to tune, and no member to choose. */
	private static void skipForApplication(Worker worker, Directive.Context context, Config server) {
		List<String> keys = worker.parameters().keySet().stream().filter((key) -> !key.equals("upgrade")).toList();
		if (!keys.isEmpty() && ApplicationUpstream.covers(server, worker.url())) {
			context.skip(String.join("=, ", keys) + "= for " + worker.url() + " (it is the application)");
		}
	}

	/** Refuses the members of balancers that cannot be reached. */
	static void checkMembers(List<WorkerSettings.Membership> lines, Config server) {
		for (WorkerSettings.Membership line : lines) {
			skipForApplication(new Worker(line.balancer(), line.worker().parameters()), line.context(), server);
			if (!ApplicationUpstream.covers(server, line.balancer())) {
				String url = line.worker().url();
				String remedy = "If this balancer stands for the application, add " + line.balancer() + " to "
						+ ApplicationUpstream.SETTING + ".";
				Assert.isTrue(!ApplicationUpstream.covers(server, url),
						() -> "A balancer cannot have the application as one of its members. " + remedy);
				Assert.isTrue(!StringUtils.startsWithIgnoreCase(url, "ajp:"), () -> "apachemod does not speak AJP. "
						+ remedy + " Otherwise name an HTTP port of that server.");
				ProxyHandover.requireReachable(line.balancer());
				UpstreamUrl.requireWritten(url);
			}
		}
	}

	/** Says what a server's lines need of the web server. */
	static void announceNeeds(Server server) {
		if (lines(server, ProxyPass.RULES).anyMatch((line) -> line.notes().containsKey(ProxyHandover.NO_CANON))) {
			PathSpelling.passesDoubledSlashes(server);
		}
		if (Stream
			.of(lines(server, ProxyPass.RULES).map(ProxyPass::worker),
					lines(server, WorkerSettings.SET).map(WorkerSettings.Line::worker),
					lines(server, WorkerSettings.MEMBERS).map(WorkerSettings.Membership::worker))
			.flatMap(Function.identity())
			.anyMatch((worker) -> ProxyHandover.isTunnel(server.config(), worker.url(),
					worker.parameters().containsKey("upgrade")))) {
			ProxyHandover.opensTunnels(server);
		}
	}

	private static <R> Stream<R> lines(Server server, Setting<List<R>> setting) {
		return server.sections()
			.stream()
			.flatMap((section) -> Stream.ofNullable(section.own(setting)))
			.flatMap(List::stream);
	}

}
