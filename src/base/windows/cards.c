// See cards.h. The Device Manager's list has every card, even one that has no driver and no screen.
#include "base/windows/win32.h"

#include "base/cards.h"

#include <initguid.h>

#include <devguid.h>
#include <setupapi.h>
#include <stdlib.h>

// Reads an id from a device's path, such as PCI\VEN_10DE&DEV_2484&SUBSYS_146B10DE.
static uint32_t id_after(const wchar_t *path, const wchar_t *mark) {
    const wchar_t *at = wcsstr(path, mark);
    return at ? wcstoul(at + wcslen(mark), NULL, 16) : 0;
}

size_t list_cards(Card *cards, size_t capacity) {
    HDEVINFO list = SetupDiGetClassDevsW(&GUID_DEVCLASS_DISPLAY, NULL, NULL, DIGCF_PRESENT);
    if (list == INVALID_HANDLE_VALUE) return 0;
    SP_DEVINFO_DATA device = {.cbSize = sizeof device};
    size_t count = 0;
    for (DWORD i = 0; count < capacity && SetupDiEnumDeviceInfo(list, i, &device); i++) {
        wchar_t path[256] = L"", name[128] = L"";
        SetupDiGetDeviceInstanceIdW(list, &device, path, COUNT_OF(path), NULL);
        SetupDiGetDeviceRegistryPropertyW(list, &device, SPDRP_DEVICEDESC, NULL, (BYTE *)name,
                                          sizeof name - sizeof *name, NULL);
        Card card = {.vendor = id_after(path, L"VEN_"), .model = id_after(path, L"DEV_")};
        narrow(name, card.name, sizeof card.name);
        if (card.vendor) cards[count++] = card;
    }
    SetupDiDestroyDeviceInfoList(list);
    return count;
}
