"""Usage: with_asyncio.py NODE PORT PEER_HOSTS..."""

import asyncio
import sys

from register import Register


async def main(node: int, port: int, hosts: list[str]) -> None:
    register = Register(node)
    peers: list[asyncio.StreamWriter] = []

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        async for line in reader:
            reply, message = register.handle(line.decode())
            for peer in peers:
                peer.write(message.encode())
            writer.write(reply.encode())
        writer.close()

    server = await asyncio.start_server(serve, f"node{node}", port)
    for host in hosts:
        peers.append((await asyncio.open_connection(host, port))[1])
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]))
