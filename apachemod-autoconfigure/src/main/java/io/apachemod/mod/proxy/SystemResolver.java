package io.apachemod.mod.proxy;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;

import io.netty.resolver.AddressResolver;
import io.netty.resolver.AddressResolverGroup;
import io.netty.resolver.InetNameResolver;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Promise;
import reactor.core.publisher.Mono;

import io.apachemod.support.internal.threads.SharedLookups;

/**
 * Finds hosts as the JVM does, off the event loop. Netty's own resolver reads files on
 * the loop, and does not know all the names that the system does.
 */
final class SystemResolver extends AddressResolverGroup<InetSocketAddress> {

	private static final SharedLookups<String, List<InetAddress>> NAMES = new SharedLookups<>(
			"apachemod-upstream-names");

	@Override
	protected AddressResolver<InetSocketAddress> newResolver(EventExecutor executor) {
		return new InetNameResolver(executor) {

			@Override
			protected void doResolve(String host, Promise<InetAddress> promise) {
				find(host).subscribe((found) -> promise.trySuccess(found.get(0)), promise::tryFailure);
			}

			@Override
			protected void doResolveAll(String host, Promise<List<InetAddress>> promise) {
				find(host).subscribe(promise::trySuccess, promise::tryFailure);
			}

		}.asAddressResolver();
	}

	private static Mono<List<InetAddress>> find(String host) {
		return NAMES.find(host, () -> List.of(InetAddress.getAllByName(host)));
	}

}
