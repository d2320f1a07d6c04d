from concurrent.futures import ThreadPoolExecutor

from tests.support.documents import event_xml, texts, total, uuid_of


def test_eight_clients_that_race_for_objects_and_identifiers_get_only_201_and_409(serve):
    server = serve()

    def client(number):
        statuses = []
        for round in range(10):
            objects = [f"new-{round}", f"other-{round}"][:: 1 if number % 2 else -1]
            contested = uuid_of(0xA00 + round)
            for identifier in (contested.upper() if number % 2 else contested, "TEMP"):
                body = event_xml(identifier, objects=objects, agents=[f"agent-{round}"])
                statuses.append(server.post("/APP/event/", body).status_code)
        return statuses

    with ThreadPoolExecutor(8) as pool:
        statuses = [status for answers in pool.map(client, range(8)) for status in answers]

    assert (statuses.count(201), statuses.count(409)) == (90, 70)
    for round in range(10):
        feed = server.get(f"/APP/event/?link_object_id=new-{round}")
        assert (total(feed), len(texts(feed, "linkingObjectIdentifierValue"))) == (9, 18)
    links = server.store.sql("SELECT COUNT(*) FROM premis_event_service_event_linking_objects")
    assert links == [(180,)]
